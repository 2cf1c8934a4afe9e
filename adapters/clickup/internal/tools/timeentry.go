package tools

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/api"
	"github.com/gatehouse/gatehouse/adapters/clickup/internal/pager"
	"github.com/gatehouse/gatehouse/adapters/toolkit"
)

type entryRow struct {
	ID          api.ID    `json:"id"`
	Task        api.Named `json:"task,omitzero"`
	User        string    `json:"user,omitempty"`
	Start       string    `json:"start,omitempty"`
	Duration    string    `json:"duration,omitempty"`
	Running     bool      `json:"running,omitempty"`
	Description string    `json:"description,omitempty"`
	Billable    bool      `json:"billable,omitempty"`
	Tags        []string  `json:"tags,omitempty"`
}

// timesheet is a workspace's tracked time, as one person sees it.
type timesheet struct {
	clock
	workspace, task api.ID
}

// timesheet resolves a workspace and a task, which may be blank. Among several workspaces, a task implies its own.
func (s *session) timesheet(ctx context.Context, workspace, task string) (sheet timesheet, err error) {
	if sheet.clock, err = s.clock(ctx); err != nil {
		return sheet, err
	}
	all, err := s.api.Workspaces(ctx)
	if err != nil {
		return sheet, err
	}
	if len(all) > 1 && blank(workspace) && !blank(task) {
		found, err := s.task(ctx, task)
		sheet.workspace, sheet.task = found.Workspace, found.ID
		return sheet, err
	}
	chosen, err := s.workspace(ctx, workspace)
	if sheet.workspace = chosen.ID; err != nil || blank(task) {
		return sheet, err
	}
	if task = strings.TrimSpace(task); customID.MatchString(task) {
		task = string(chosen.ID) + "/" + task
	}
	sheet.task, err = s.taskID(ctx, task)
	return sheet, err
}

func (t timesheet) row(e api.TimeEntry) entryRow {
	return entryRow{
		ID: e.ID, Task: e.Task, User: e.User.Label(), Start: t.instant(e.Start), Duration: showDuration(e.Elapsed()), Running: e.Running(),
		Description: e.Description, Billable: e.Billable, Tags: each(e.Tags, func(tag api.Named) string { return tag.Name }),
	}
}

func (t timesheet) show(e api.TimeEntry, err error) (entryRow, error) { return t.row(e), err }

func timeList() tool {
	type input struct {
		Running bool     `json:"running,omitempty" jsonschema:"Only my running timer. Takes no other filter."`
		Since   string   `json:"since,omitempty" jsonschema:"ISO date or time. Default: 30 days before until."`
		Until   string   `json:"until,omitempty" jsonschema:"Inclusive. Default: now."`
		People  []string `json:"people,omitempty" max:"50" jsonschema:"Default: me. Others need an admin."`
		Task    string   `json:"task_id,omitempty"`
		List    string   `json:"list_id,omitempty"`
		Folder  string   `json:"folder_id,omitempty"`
		Space   string   `json:"space_id,omitempty"`
		inWorkspace
		paging
	}
	type output struct {
		pager.Page[entryRow]
		Total string `json:"total,omitempty"`
	}
	find := func(ctx context.Context, s *session, sheet timesheet, in input) (entries []api.TimeEntry, query string, _ error) {
		if in.Running {
			timer, err := s.api.Timer(ctx, sheet.workspace)
			if timer.ID != "" {
				entries = append(entries, timer)
			}
			return entries, "timer", err
		}
		filter, err := sheet.between(in.Since, in.Until)
		if err != nil {
			return nil, "", err
		}
		if filter.People, err = s.people(ctx, sheet.workspace, in.People); err != nil {
			return nil, "", err
		}
		at, err := s.site(ctx, in.Space, in.Folder, in.List)
		if err != nil {
			return nil, "", err
		}
		filter.Task, filter.List, filter.Folder, filter.Space = sheet.task, at.list, at.folder, at.space
		return s.api.TimeEntries(ctx, sheet.workspace, filter)
	}
	return toolkit.New(toolkit.Spec{
		Name: "clickup_time_list", Title: "List tracked time", Effect: toolkit.Reads,
		Description: "Time entries, newest first, and the total of all that match. At most one of task, list, folder and space.",
	}, func(ctx context.Context, s *session, in input) (none output, _ error) {
		places := countGiven(in.Task, in.List, in.Folder, in.Space)
		if places > 1 {
			return none, invalid("Give at most one of task_id, list_id, folder_id and space_id.")
		}
		if in.Running && places+countGiven(in.Since, in.Until)+len(in.People) > 0 {
			return none, invalid("running cannot be combined with other filters.")
		}
		sheet, err := s.timesheet(ctx, in.Workspace, in.Task)
		if err != nil {
			return none, err
		}
		entries, query, err := find(ctx, s, sheet, in)
		if err != nil {
			return none, err
		}
		slices.SortFunc(entries, func(a, b api.TimeEntry) int { return cmp.Or(cmp.Compare(b.Start, a.Start), cmp.Compare(b.ID, a.ID)) })
		var total api.Int
		for _, entry := range entries {
			total += entry.Elapsed()
		}
		page, err := pager.Of(api.Whole(query, entries), sheet.row).Page(ctx, in.Cursor, in.limit())
		return output{page, showDuration(total)}, err
	})
}

// between reads a range of dates, both ends included.
func (t timesheet) between(since, until string) (filter api.TimeFilter, _ error) {
	const thirtyDays = 30 * 24 * 60 * 60 * 1000
	from, err := t.parse("since", since, startOfDay)
	if err != nil {
		return filter, err
	}
	to, err := t.parse("until", until, endOfDay)
	if filter.Since, filter.Until = from.millis, to.millis; err != nil || to.millis == 0 {
		return filter, err
	}
	if !to.timed {
		filter.Until--
	}
	// Left to itself, ClickUp would count back from today.
	if filter.Since = cmp.Or(filter.Since, max(to.millis-thirtyDays, 1)); filter.Since > filter.Until {
		return filter, invalid("since must not be after until.")
	}
	return filter, nil
}
