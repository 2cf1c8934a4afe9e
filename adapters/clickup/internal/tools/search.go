package tools

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/api"
	"github.com/gatehouse/gatehouse/adapters/clickup/internal/pager"
	"github.com/gatehouse/gatehouse/adapters/toolkit"
	"github.com/gatehouse/gatehouse/domain"
)

type searchInput struct {
	Query string `json:"query" max:"200" jsonschema:"Words that must all appear."`
	Only  string `json:"only,omitempty" enum:"tasks,docs,places" jsonschema:"Needed with a cursor."`
	inWorkspace
	paging
}

// findings are the matches of one kind, and how far the search for them got.
type findings[Row any] struct {
	pager.Page[Row]
	Coverage string `json:"coverage"`
}

type searchResult struct {
	Tasks  *findings[taskRow]   `json:"tasks,omitempty"`
	Docs   *findings[api.Named] `json:"docs,omitempty"`
	Places *findings[api.Place] `json:"places,omitempty"`
}

func workspaceSearch() tool {
	return toolkit.New(toolkit.Spec{
		Name: "clickup_workspace_search", Title: "Search a workspace", Effect: toolkit.Reads,
		Description: "Find words in task names and descriptions, and in the names of docs, spaces, folders and lists. " +
			"ClickUp has no search, so this reads up to 1,000 tasks a call, last updated first, and says how much it covered. " +
			"It does not read comments, pages or archived tasks.",
	}, func(ctx context.Context, s *session, in searchInput) (out searchResult, _ error) {
		if blank(in.Query) {
			return out, invalid("query needs at least one word.")
		}
		if !blank(in.Cursor) && in.Only == "" {
			return out, invalid("A cursor continues one kind of result. Say which in only.")
		}
		workspace, err := s.workspace(ctx, in.Workspace)
		if err != nil {
			return out, err
		}
		clock, err := s.clock(ctx)
		if err != nil {
			return out, err
		}
		return s.search(ctx, clock, workspace.ID, in)
	})
}

// search looks through the kinds side by side. One that fails says so, and does not hide the others.
func (s *session) search(ctx context.Context, clock clock, workspace api.ID, in searchInput) (out searchResult, _ error) {
	ctx, cancel := leavingTime(ctx)
	defer cancel()
	var (
		group    sync.WaitGroup
		failures [3]error
	)
	group.Go(func() {
		tasks := s.api.Tasks(api.TaskFilter{Workspace: workspace, Closed: true, Subtasks: true, OrderBy: "updated"})
		out.Tasks, failures[0] = scan(ctx, in, "tasks", pager.Of(tasks, func(t api.Task) taskRow { return clock.taskRow(t, "") }),
			func(t api.Task) string { return t.Name + " " + string(t.CustomID) + " " + t.Description })
	})
	group.Go(func() {
		out.Docs, failures[1] = scan(ctx, in, "docs", pager.Of(s.api.Docs(workspace), func(d api.Doc) api.Named { return d.Named }),
			func(d api.Doc) string { return d.Name })
	})
	group.Go(func() {
		out.Places, failures[2] = scan(ctx, in, "places", pager.Of(s.api.Hierarchy(workspace), func(p api.Place) api.Place { return p }),
			func(p api.Place) string { return p.Name })
	})
	group.Wait()
	for _, err := range failures {
		if err != nil && (in.Only != "" || errors.Is(err, domain.ErrCredentialDead) || !slices.Contains(failures[:], nil)) {
			return searchResult{}, err
		}
	}
	return out, nil
}

func scan[T pager.Keyed, Row any](ctx context.Context, in searchInput, kind string, source pager.Source[T, Row], text func(T) string) (*findings[Row], error) {
	if in.Only != "" && in.Only != kind {
		return nil, nil
	}
	source.Terms = fold(in.Query)
	words := strings.Fields(source.Terms)
	source.Match = func(item T) bool {
		folded := fold(text(item))
		return !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(folded, word) })
	}
	page, err := source.Page(ctx, in.Cursor, in.limit())
	switch {
	case err != nil:
		return &findings[Row]{pager.Page[Row]{Items: []Row{}}, "Not searched: " + domain.Classify(err).Message}, err
	case page.NextCursor != "":
		return &findings[Row]{page, fmt.Sprintf("Partial: more %s remain. Pass next_cursor, with only set to %[1]s.", kind)}, nil
	}
	return &findings[Row]{page, "Searched to the end."}, nil
}
