package api

import (
	"bytes"
	"context"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/gatehouse/gatehouse/domain"
)

const (
	entriesPath = "/v2/team/{workspace_id}/time_entries"
	entryPath   = entriesPath + "/{entry_id}"
)

// TimeEntry is tracked time.
type TimeEntry struct {
	Named
	Task            Named
	User            User
	Start, Duration Int
	Description     string
	Billable        bool
	Tags            []Named
}

// Running reports whether the entry is a timer that has not been stopped.
func (e TimeEntry) Running() bool { return e.Duration < 0 }

// Elapsed is the entry's duration, or for a running timer the time so far.
func (e TimeEntry) Elapsed() Int {
	if e.Running() {
		return max(Int(time.Now().UnixMilli())-e.Start, 0)
	}
	return e.Duration
}

// entryReply holds an entry, an array of one, or null for none.
type entryReply struct{ Data looseEntry }

type looseEntry struct{ TimeEntry }

func (e *looseEntry) UnmarshalJSON(data []byte) error {
	if !bytes.HasPrefix(data, []byte("[")) {
		return (&lenient{&e.TimeEntry}).UnmarshalJSON(data)
	}
	var entries list[TimeEntry]
	err := entries.UnmarshalJSON(data)
	if len(entries) > 0 {
		e.TimeEntry = entries[0]
	}
	return err
}

// orMissing turns the 200 that ClickUp gives for an entry that does not exist into an error.
func orMissing(reply entryReply, err error) (TimeEntry, error) {
	if err == nil && reply.Data.ID == "" {
		err = domain.ErrNotFound.Withf("There is no such time entry in this workspace.")
	}
	return reply.Data.TimeEntry, err
}

// TimeFilter narrows time entries. Without dates it means the last 30 days, and without people the caller.
// ClickUp takes at most one of the task and the places.
type TimeFilter struct {
	Since, Until              Int
	People                    []ID
	Task, List, Folder, Space ID
}

// TimeEntries returns every entry that matches, in no stated order. The query names the filter.
func (c Client) TimeEntries(ctx context.Context, workspace ID, f TimeFilter) (entries []TimeEntry, query string, err error) {
	values := url.Values{}
	for name, id := range map[string]ID{"task_id": f.Task, "list_id": f.List, "folder_id": f.Folder, "space_id": f.Space} {
		set(values, name, string(id))
	}
	for name, date := range map[string]Int{"start_date": f.Since, "end_date": f.Until} {
		if date != 0 {
			values.Set(name, strconv.FormatInt(int64(date), 10))
		}
	}
	people := make([]string, len(f.People))
	for i, id := range f.People {
		people[i] = string(id)
	}
	set(values, "assignee", strings.Join(people, ","))
	from := at(entriesPath, workspace).with(values)
	reply, err := get[struct{ Data list[TimeEntry] }](ctx, c, from)
	return reply.Data, from.String(), err
}

// TimeEntry reads an entry.
func (c Client) TimeEntry(ctx context.Context, workspace, id ID) (TimeEntry, error) {
	return orMissing(get[entryReply](ctx, c, at(entryPath, workspace, id)))
}

// Timer returns the caller's running timer, which has no id if there is none.
func (c Client) Timer(ctx context.Context, workspace ID) (TimeEntry, error) {
	reply, err := get[entryReply](ctx, c, at(entriesPath+"/current", workspace))
	return reply.Data.TimeEntry, err
}

// TimeChange is what an entry is created, started or updated with. An update takes Start and End only together.
type TimeChange struct {
	Task        ID      `json:"tid,omitempty"`
	Description *string `json:"description,omitempty"`
	Billable    *bool   `json:"billable,omitempty"`
	Start       Int     `json:"start,omitempty"`
	End         Int     `json:"end,omitempty"`
	Duration    Int     `json:"duration,omitempty"`
}

// newEntryReply must name its entry.
type newEntryReply entryReply

func (r newEntryReply) identity() ID { return r.Data.ID }

func (c Client) newEntry(ctx context.Context, to route, body any) (TimeEntry, error) {
	reply, err := write[newEntryReply](ctx, c, http.MethodPost, to, body)
	return reply.Data.TimeEntry, err
}

// CreateTimeEntry logs time that has passed.
func (c Client) CreateTimeEntry(ctx context.Context, workspace ID, entry TimeChange) (TimeEntry, error) {
	return c.newEntry(ctx, at(entriesPath, workspace), entry)
}

// StartTimer starts the caller's timer.
func (c Client) StartTimer(ctx context.Context, workspace ID, entry TimeChange) (TimeEntry, error) {
	return c.newEntry(ctx, at(entriesPath+"/start", workspace), entry)
}

// StopTimer stops the caller's timer.
func (c Client) StopTimer(ctx context.Context, workspace ID) (TimeEntry, error) {
	reply, err := write[entryReply](ctx, c, http.MethodPost, at(entriesPath+"/stop", workspace), nil)
	if err == nil && reply.Data.ID == "" {
		err = domain.ErrNotFound.Withf("No timer is running in this workspace.")
	}
	return reply.Data.TimeEntry, err
}

// UpdateTimeEntry changes an entry.
func (c Client) UpdateTimeEntry(ctx context.Context, workspace, id ID, change TimeChange) (TimeEntry, error) {
	return orMissing(write[entryReply](ctx, c, http.MethodPut, at(entryPath, workspace, id), change))
}

// DeleteTimeEntry deletes an entry, and returns it.
func (c Client) DeleteTimeEntry(ctx context.Context, workspace, id ID) (TimeEntry, error) {
	return orMissing(write[entryReply](ctx, c, http.MethodDelete, at(entryPath, workspace, id), nil))
}
