package tools

import (
	"cmp"
	"context"
	"strings"
	"time"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/api"
	"github.com/gatehouse/gatehouse/adapters/toolkit"
)

// startOfWork is the hour at which an entry starts if it was given only a date.
const startOfWork = 9

// work is what an entry or a timer is about.
type work struct {
	Task        string `json:"task_id,omitempty" jsonschema:"Id, custom id or URL."`
	Description string `json:"description,omitempty"`
	Billable    *bool  `json:"billable,omitempty"`
	inWorkspace
}

func (w work) change(sheet timesheet) api.TimeChange {
	change := api.TimeChange{Task: sheet.task, Billable: w.Billable}
	if w.Description != "" {
		change.Description = new(strings.TrimSpace(w.Description))
	}
	return change
}

// period is when an entry was.
type period struct {
	Start    string `json:"start,omitempty" jsonschema:"ISO time. A date alone means 09:00."`
	End      string `json:"end,omitempty" jsonschema:"ISO time."`
	Duration string `json:"duration,omitempty" jsonschema:"Such as 1h30m."`
}

// span is a [period] in milliseconds. Zero means not given.
type span struct{ start, end, duration api.Int }

func (p period) read(c clock) (none span, _ error) {
	start, err := c.parse("start", p.Start, startOfWork)
	if err != nil {
		return none, err
	}
	end, err := c.parse("end", p.End, endOfDay)
	if err != nil {
		return none, err
	}
	if end.millis != 0 && !end.timed {
		return none, invalid("end needs a time of day.")
	}
	duration, err := parseDuration("duration", p.Duration)
	if err == nil && duration == 0 && !blank(p.Duration) {
		err = invalid("duration must be more than nothing.")
	}
	return span{start.millis, end.millis, duration}, err
}

// into works out the part of a span that is missing from the other two.
func (s span) into(change *api.TimeChange) error {
	change.Start = cmp.Or(s.start, s.end-s.duration)
	change.End = cmp.Or(s.end, s.start+s.duration)
	change.Duration = change.End - change.Start
	switch {
	case change.Start <= 0 || change.Duration <= 0:
		return invalid("The entry must end after it starts.")
	case s.duration != 0 && s.duration != change.Duration:
		return invalid("start and end are %s apart, which is not the duration. Give two of the three.", showDuration(change.Duration))
	}
	return nil
}

// over fills in a span from an entry, keeping its start unless that was changed, and otherwise its length.
func (s span) over(e api.TimeEntry) (span, error) {
	switch {
	case s.start == 0 && (s.end == 0 || s.duration == 0):
		s.start = e.Start
	case s.end == 0 && s.duration == 0 && e.Running():
		return s, invalid("This timer is running, and ClickUp moves a start only together with an end. Stop it first.")
	case s.end == 0 && s.duration == 0:
		s.duration = e.Duration
	}
	return s, nil
}

func timeCreate() tool {
	type input struct {
		period
		work
	}
	return toolkit.New(toolkit.Spec{
		Name: "clickup_time_create", Title: "Log time", Effect: toolkit.Adds,
		Description: "Log my time. Give two of start, end and duration, or only a duration that ends now.",
	}, func(ctx context.Context, s *session, in input) (none entryRow, _ error) {
		if blank(in.Duration) && countGiven(in.Start, in.End) < 2 {
			return none, invalid("Give a duration, or both start and end.")
		}
		sheet, err := s.timesheet(ctx, in.Workspace, in.Task)
		if err != nil {
			return none, err
		}
		when, err := in.read(sheet.clock)
		if err != nil {
			return none, err
		}
		if when.start == 0 && when.end == 0 {
			when.end = api.Int(time.Now().UnixMilli())
		}
		entry := in.change(sheet)
		if err := when.into(&entry); err != nil {
			return none, err
		}
		entry.End = 0 // a new entry is its start and its duration
		return sheet.show(s.api.CreateTimeEntry(ctx, sheet.workspace, entry))
	})
}

func timeUpdate() tool {
	type input struct {
		Entry api.ID `json:"entry_id"`
		period
		work
	}
	reschedule := func(ctx context.Context, s *session, sheet timesheet, in input, change *api.TimeChange) error {
		when, err := in.read(sheet.clock)
		if err != nil || when == (span{}) {
			return err
		}
		current, err := s.api.TimeEntry(ctx, sheet.workspace, in.Entry)
		if err != nil {
			return err
		}
		if when, err = when.over(current); err != nil {
			return err
		}
		return when.into(change)
	}
	return toolkit.New(toolkit.Spec{
		Name: "clickup_time_update", Title: "Update a time entry", Effect: toolkit.Changes,
		Description: "Change a time entry. What is left out stays; a new start alone keeps the duration.",
	}, func(ctx context.Context, s *session, in input) (none entryRow, _ error) {
		if countGiven(in.Start, in.End, in.Duration, in.Task) == 0 && in.Description == "" && in.Billable == nil {
			return none, invalid("Give something to change.")
		}
		sheet, err := s.timesheet(ctx, in.Workspace, in.Task)
		if err != nil {
			return none, err
		}
		change := in.change(sheet)
		if err := reschedule(ctx, s, sheet, in, &change); err != nil {
			return none, err
		}
		return sheet.show(s.api.UpdateTimeEntry(ctx, sheet.workspace, in.Entry, change))
	})
}

func timeDelete() tool {
	type input struct {
		Entry api.ID `json:"entry_id"`
		inWorkspace
	}
	type output struct {
		Deleted entryRow `json:"deleted"`
	}
	return toolkit.New(toolkit.Spec{
		Name: "clickup_time_delete", Title: "Delete a time entry", Effect: toolkit.Irreversible, Description: "Delete a time entry for good.",
	}, func(ctx context.Context, s *session, in input) (output, error) {
		sheet, err := s.timesheet(ctx, in.Workspace, "")
		if err != nil {
			return output{}, err
		}
		deleted, err := s.api.DeleteTimeEntry(ctx, sheet.workspace, in.Entry)
		return output{sheet.row(deleted)}, err
	})
}

func timerStart() tool {
	return toolkit.New(toolkit.Spec{
		Name: "clickup_timer_start", Title: "Start the timer", Effect: toolkit.Adds, Description: "Start my timer.",
	}, func(ctx context.Context, s *session, in work) (entryRow, error) {
		sheet, err := s.timesheet(ctx, in.Workspace, in.Task)
		if err != nil {
			return entryRow{}, err
		}
		return sheet.show(s.api.StartTimer(ctx, sheet.workspace, in.change(sheet)))
	})
}

func timerStop() tool {
	return toolkit.New(toolkit.Spec{
		Name: "clickup_timer_stop", Title: "Stop the timer", Effect: toolkit.Changes, Description: "Stop my running timer.",
	}, func(ctx context.Context, s *session, in inWorkspace) (entryRow, error) {
		sheet, err := s.timesheet(ctx, in.Workspace, "")
		if err != nil {
			return entryRow{}, err
		}
		return sheet.show(s.api.StopTimer(ctx, sheet.workspace))
	})
}
