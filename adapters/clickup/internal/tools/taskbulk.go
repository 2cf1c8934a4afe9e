package tools

import (
	"cmp"
	"context"
	"errors"
	"reflect"
	"slices"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/api"
	"github.com/gatehouse/gatehouse/adapters/toolkit"
	"github.com/gatehouse/gatehouse/domain"
)

// bulkWidth is how many tasks are updated at a time.
const bulkWidth = 4

type taskResult struct {
	Task    string `json:"task_id"`
	Outcome string `json:"outcome"`
	Detail  string `json:"detail,omitempty"`
	// Parts are only those that were not done.
	Parts  []partResult `json:"parts,omitempty"`
	Stored *taskRow     `json:"stored,omitempty"`
}

type bulkReport struct {
	Counts  map[string]int `json:"counts"`
	Results []taskResult   `json:"results"`
}

func taskUpdateBulk() tool {
	type input struct {
		Tasks []string `json:"task_ids" min:"1" max:"50"`
		sharedEdit
	}
	return toolkit.New(toolkit.Spec{
		Name: "clickup_task_update_bulk", Title: "Update many tasks", Effect: toolkit.Changes,
		Description: "Make the same change to up to 50 tasks. Each one's outcome is done, partial, failed, unknown or skipped. It is safe to repeat.",
	}, func(ctx context.Context, s *session, in input) (bulkReport, error) {
		if reflect.ValueOf(in.sharedEdit).IsZero() {
			return bulkReport{}, invalid("There is nothing to change. Give at least one property.")
		}
		return s.updateEach(ctx, distinct(in.Tasks), in.sharedEdit)
	})
}

// updateEach never fails once a task may have changed, since an error would hide which.
func (s *session) updateEach(ctx context.Context, tasks []string, edit sharedEdit) (bulkReport, error) {
	ctx, cancel := leavingTime(ctx)
	defer cancel()
	report := bulkReport{Counts: map[string]int{}, Results: make([]taskResult, len(tasks))}
	var (
		halt  atomic.Pointer[string]
		group errgroup.Group
	)
	group.SetLimit(bulkWidth)
	for i, task := range tasks {
		group.Go(func() error {
			if reason := halt.Load(); reason != nil {
				report.Results[i] = taskResult{Task: task, Outcome: outcomeSkipped, Detail: "Not tried, after this: " + *reason}
				return nil
			}
			after, err := s.updateTask(ctx, taskEdit{onTask: onTask{task}, sharedEdit: edit})
			report.Results[i] = resultOf(task, after, err)
			if err = cmp.Or(err, after.halt); !halts(ctx, err) {
				return nil
			}
			halt.CompareAndSwap(nil, &domain.Classify(err).Message)
			return err
		})
		if i == 0 {
			_ = group.Wait() // the first goes alone, and looks up the names for all; the last Wait gives its error
		}
	}
	err := group.Wait()
	for _, result := range report.Results {
		report.Counts[result.Outcome]++
	}
	if errors.Is(err, domain.ErrCredentialDead) && report.Counts[outcomeFailed]+report.Counts[outcomeSkipped] == len(tasks) {
		return bulkReport{}, err
	}
	return report, nil
}

func resultOf(task string, after written, err error) taskResult {
	result := taskResult{Task: task}
	if result.Outcome, result.Detail = outcomeOf(err); err != nil {
		result.Detail = domain.OneLine(result.Detail, 1000)
		return result
	}
	result.Stored, result.Detail = &after.taskRow, after.Warning
	result.Stored.List = nil
	result.Parts = slices.DeleteFunc(after.Parts, func(p partResult) bool { return p.Outcome == outcomeDone })
	if after.Warning != "" {
		result.Outcome = outcomePartial
	}
	return result
}

// distinct keeps the first of each.
func distinct[T string | api.ID](all []T) (kept []T) {
	for _, one := range all {
		if !slices.Contains(kept, one) {
			kept = append(kept, one)
		}
	}
	return kept
}
