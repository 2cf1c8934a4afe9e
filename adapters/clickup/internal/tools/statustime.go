package tools

import (
	"context"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/api"
	"github.com/gatehouse/gatehouse/adapters/toolkit"
)

type statusTimes struct {
	Task    api.ID             `json:"task_id"`
	Status  string             `json:"status"`
	Since   string             `json:"since,omitempty"`
	Minutes map[string]api.Int `json:"minutes"`
}

func statustimeGet() tool {
	type input struct {
		Tasks []string `json:"task_ids" min:"1" max:"100"`
	}
	type output struct {
		Tasks   []statusTimes `json:"tasks"`
		Missing []api.ID      `json:"not_found,omitempty"`
	}
	return toolkit.New(toolkit.Spec{
		Name: "clickup_statustime_get", Title: "Get time in status", Effect: toolkit.Reads,
		Description: "Minutes that tasks have spent in each status. Needs the Total time in Status ClickApp.",
	}, func(ctx context.Context, s *session, in input) (output, error) {
		out := output{Tasks: []statusTimes{}}
		ids, err := s.taskIDs(ctx, in.Tasks)
		if err != nil {
			return out, err
		}
		ids = distinct(ids)
		all, err := s.api.StatusTimes(ctx, ids)
		if err != nil {
			return out, err
		}
		clock, err := s.clock(ctx)
		for _, id := range ids {
			if times := all[id]; times.Current.Status != "" {
				out.Tasks = append(out.Tasks, clock.statusTimes(id, times))
			} else {
				out.Missing = append(out.Missing, id)
			}
		}
		return out, err
	})
}

func (c clock) statusTimes(task api.ID, times api.StatusTimes) statusTimes {
	shown := statusTimes{task, times.Current.Status, c.instant(times.Current.Total.Since), map[string]api.Int{}}
	for _, spent := range append(times.History, times.Current) { // the history may or may not have the current status
		shown.Minutes[spent.Status] = max(shown.Minutes[spent.Status], spent.Total.Minutes)
	}
	return shown
}
