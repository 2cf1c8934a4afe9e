package sandbox

import (
	"maps"
)

func routes() map[string]handler {
	const aTask, aChecklist = "/v2/task/{task}", "/v2/checklist/{checklist}"
	all := map[string]handler{
		"GET /v2/user": (*call).getUser,
		"GET /v2/team": (*call).listTeams,

		"GET /v2/team/{team}/task":        in(team, (*call).listTasks),
		"GET /v2/team/{team}/custom_item": in(team, (*call).listTaskTypes),
		"GET /v2/list/{list}/task":        in(list, (*call).listTasks),
		"POST /v2/list/{list}/task":       in(list, (*call).createTask),

		"GET " + aTask:                     onTask((*call).getTask),
		"PUT " + aTask:                     onTask((*call).updateTask),
		"DELETE " + aTask:                  onTask((*call).deleteTask),
		"POST " + aTask + "/merge":         onTask((*call).mergeTasks),
		"POST " + aTask + "/attachment":    onTask((*call).attach),
		"POST " + aTask + "/checklist":     onTask((*call).createChecklist),
		"GET " + aTask + "/time_in_status": onTask(func(_ *call, t *task) any { return t.renderStatusTimes() }),

		"GET /v3/workspaces/{team}/docs":                          in(team, (*call).listDocs),
		"GET /v2/task/bulk_time_in_status/task_ids":               (*call).listStatusTimes,
		"PUT /v3/workspaces/{team}/tasks/{task}/home_list/{list}": onTask((*call).moveTask),

		"PUT " + aChecklist:                               onChecklist((*call).renameChecklist),
		"DELETE " + aChecklist:                            onChecklist((*call).deleteChecklist),
		"POST " + aChecklist + "/checklist_item":          onChecklist((*call).addItem),
		"PUT " + aChecklist + "/checklist_item/{item}":    onChecklist((*call).updateItem),
		"DELETE " + aChecklist + "/checklist_item/{item}": onChecklist((*call).deleteItem),
	}
	for path, handle := range map[string]handler{
		aTask + "/tag/{tag}":          onTask((*call).tagTask),
		aTask + "/field/{field}":      onTask((*call).setField),
		aTask + "/dependency":         onTask((*call).setDependency),
		aTask + "/link/{other}":       onTask((*call).setLink),
		"/v2/list/{list}/task/{task}": in(list, (*call).setOtherList),
	} {
		all["POST "+path], all["DELETE "+path] = handle, handle
	}
	for _, kind := range []string{team, space, folder, list} {
		all["GET /v2/"+kind+"/{"+kind+"}/field"] = in(kind, (*call).listFields)
	}
	maps.Copy(all, teamworkRoutes())
	return all
}
