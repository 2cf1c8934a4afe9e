package sandbox

import "maps"

func routes() map[string]handler {
	all := map[string]handler{
		"GET /v2/user":              (*call).getUser,
		"GET /v2/team":              (*call).listTeams,
		"GET /v2/task/{task}":       onTask((*call).getTask),
		"POST /v2/list/{list}/task": (*call).createTask,
	}
	maps.Copy(all, teamworkRoutes())
	return all
}
