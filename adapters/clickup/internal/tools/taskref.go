package tools

import (
	"context"
	"net/url"
	"regexp"
	"strings"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/api"
	"github.com/gatehouse/gatehouse/domain"
)

// onTask is the argument that [session.task] and [session.taskID] resolve.
type onTask struct {
	Task string `json:"task_id" jsonschema:"Id, custom id or URL."`
}

// taskRef is a task as someone referred to it. A custom id has a meaning only within a workspace.
type taskRef struct {
	id, workspace api.ID
	custom        bool
}

var (
	taskPath = regexp.MustCompile(`^(?:(\d{1,32})/)?([\w-]{1,128})$`)
	customID = regexp.MustCompile(`^[A-Za-z][\w-]*-\d+$`)
)

// parseTaskRef reads "86abc", "DEV-12", "9001/DEV-12", or any of them after https://app.clickup.com/t/.
func parseTaskRef(text string) (taskRef, error) {
	path := strings.TrimPrefix(strings.TrimSpace(text), "#")
	link, err := url.Parse("https://" + strings.TrimPrefix(strings.TrimPrefix(path, "https://"), "http://"))
	if err == nil && strings.HasSuffix(strings.ToLower(link.Hostname()), ".clickup.com") && strings.HasPrefix(link.Path, "/t/") {
		path = strings.TrimSuffix(strings.TrimPrefix(link.Path, "/t/"), "/")
	}
	parts := taskPath.FindStringSubmatch(path)
	if parts == nil {
		return taskRef{}, invalid("%q is not a task's id, custom id or URL.", domain.OneLine(text, 80))
	}
	return taskRef{id: api.ID(parts[2]), workspace: api.ID(parts[1]), custom: customID.MatchString(parts[2])}, nil
}

// locate parses a reference, and leaves it with a workspace exactly when its id is a custom one.
func (s *session) locate(ctx context.Context, reference string) (taskRef, error) {
	ref, err := parseTaskRef(reference)
	if err != nil || !ref.custom {
		return taskRef{id: ref.id}, err
	}
	if ref.workspace != "" {
		return ref, nil
	}
	all, err := s.api.Workspaces(ctx)
	if len(all) > 1 {
		return ref, invalid("There are several workspaces, so put the id of one before the custom id, as in %s/%s: %s.",
			all[0].ID, ref.id, candidates(all, workspaceHandle))
	}
	if err != nil {
		return ref, err
	}
	only, err := s.workspace(ctx, "")
	ref.workspace = only.ID
	return ref, err
}

// task reads the task that a reference means.
func (s *session) task(ctx context.Context, reference string) (api.Task, error) {
	ref, err := s.locate(ctx, reference)
	if err != nil {
		return api.Task{}, err
	}
	return s.api.Task(ctx, ref.id, ref.workspace)
}

// taskID returns the real id, which every endpoint takes. Only a custom id costs a request.
func (s *session) taskID(ctx context.Context, reference string) (api.ID, error) {
	ref, err := s.locate(ctx, reference)
	if err != nil || !ref.custom {
		return ref.id, err
	}
	found, err := s.api.Task(ctx, ref.id, ref.workspace)
	return found.ID, err
}

func (s *session) taskIDs(ctx context.Context, references []string) ([]api.ID, error) {
	return tryEach(references, func(reference string) (api.ID, error) { return s.taskID(ctx, reference) })
}
