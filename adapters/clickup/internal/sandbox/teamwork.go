package sandbox

// teamwork is what an account holds besides its places and tasks.
type teamwork struct{}

func teamworkRoutes() map[string]handler {
	return map[string]handler{}
}

// sampleTeamwork runs once the account has its people, places and tasks.
func sampleTeamwork(*account) {}
