package api

import (
	"context"
	"net/url"
)

// StatusTimes is how long a task has spent in each status.
type StatusTimes struct {
	Current StatusTime   `json:"current_status"`
	History []StatusTime `json:"status_history"`
}

// StatusTime is the time spent in one status.
type StatusTime struct {
	Status string
	Total  struct {
		Minutes Int `json:"by_minute"`
		Since   Int
	} `json:"total_time"`
}

// StatusTimes reads up to 100 different tasks at once. One that ClickUp does not know may be left out.
func (c Client) StatusTimes(ctx context.Context, tasks []ID) (map[ID]StatusTimes, error) {
	if len(tasks) == 1 { // the bulk endpoint wants at least two
		times, err := get[StatusTimes](ctx, c, at(taskPath+"/time_in_status", tasks[0]))
		return map[ID]StatusTimes{tasks[0]: times}, err
	}
	query := url.Values{}
	for _, id := range tasks {
		query.Add("task_ids", string(id))
	}
	return get[map[ID]StatusTimes](ctx, c, at("/v2/task/bulk_time_in_status/task_ids").with(query))
}
