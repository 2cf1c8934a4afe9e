package sandbox

func sampleAccounts() []*account {
	accounts := []*account{sampleAlice(), sampleBob()}
	for _, a := range accounts {
		sampleTeamwork(a)
	}
	return accounts
}

// firstID is above every id in the sample data.
const firstID = 90_120_000_000

func sampleAlice() *account {
	a := &account{name: "alice", personalToken: AliceToken, lastID: firstID, people: []*person{
		{101, "Alice Archer", "alice@acme.example", "owner", "America/Los_Angeles"},
		{102, "Sam Sample", "sam.sample@acme.example", "member", ""},
		{103, "Sam Specimen", "sam.specimen@acme.example", "member", ""},
		{104, "Dana Demo", "dana@acme.example", "admin", ""},
		{105, "", "invited@acme.example", "guest", ""},
	}}
	a.me = a.people[0]
	acme := a.addPlace(nil, team, "9001", "Acme")
	engineering := a.addPlace(acme, space, "701", "Engineering")
	engineering.statuses, engineering.tags = []string{"to do", "in progress", "complete"}, []string{"bug", "mobile"}
	website := a.addPlace(engineering, folder, "801", "Website")
	a.addPlace(website, list, "901", "Sprint")
	a.addPlace(website, list, "902", "Backlog")
	a.addPlace(engineering, list, "903", "Bugs").statuses = []string{"reported", "in progress", "fixed"}
	marketing := a.addPlace(acme, space, "702", "Sales &amp; Marketing")
	marketing.statuses = []string{"idea", "published"}
	a.addPlace(marketing, list, "904", "Backlog")
	sampleAliceTasks(a)
	return a
}

func sampleBob() *account {
	a := &account{name: "bob", personalToken: BobToken, lastID: firstID, people: []*person{
		{201, "Bob Baker", "bob@globex.example", "owner", "Asia/Tokyo"},
	}}
	a.me = a.people[0]
	operations := a.addPlace(a.addPlace(nil, team, "9002", "Globex"), space, "751", "Operations")
	garden := a.addPlace(a.addPlace(nil, team, "9003", "Garden club"), space, "752", "Garden")
	operations.statuses, garden.statuses = []string{"to do", "complete"}, []string{"to do", "complete"}
	a.tasks = []*task{
		{id: "86b0001", customID: "OPS-1", name: "Ship the order", list: a.addPlace(operations, list, "951", "Orders")},
		{id: "86b0002", name: "Water the roses", list: a.addPlace(garden, list, "952", "Chores")},
	}
	return a
}

func sampleAliceTasks(a *account) {
	sprint := a.place(list, "901")
	a.tasks = []*task{
		{id: "86a0001", customID: "DEV-1", name: "Fix the login page", markdown: "The button is **hidden** on phones.", list: sprint},
		{id: "86a0002", customID: "DEV-2", name: "Write the release notes", list: sprint},
	}
}
