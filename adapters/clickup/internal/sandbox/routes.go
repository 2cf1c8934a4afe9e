package sandbox

func routes() map[string]handler {
	return map[string]handler{
		"GET /v2/user":              (*call).getUser,
		"GET /v2/team":              (*call).listTeams,
		"GET /v2/task/{task}":       (*call).getTask,
		"POST /v2/list/{list}/task": (*call).createTask,
	}
}
