package sandbox

import "fmt"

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
	a.addTask(&task{id: "86b0001", customID: "OPS-1", name: "Ship the order", list: a.addPlace(operations, list, "951", "Orders")})
	a.addTask(&task{id: "86b0002", name: "Water the roses", list: a.addPlace(garden, list, "952", "Chores")})
	return a
}

func sampleAliceTasks(a *account) {
	sprint, bugs, twoDaysAgo := a.place(list, "901"), a.place(list, "903"), now()-48*60*60*1000
	severity := a.addField(a.place(space, "701"), "Severity", "drop_down", "Minor", "Major", "Critical")
	a.addField(bugs, "Platforms", "labels", "Web", "iOS", "Android")
	a.addField(bugs, "Root cause", "text").taskKind = incident
	for _, f := range [][2]string{
		{"Customer", "short_text"}, {"Cost", "currency"}, {"Reproduced", "checkbox"}, {"Found on", "date"}, {"Testers", "users"},
		{"Caused by", "tasks"}, {"Annoyance", "emoji"}, {"Progress", "manual_progress"}, {"Site", "location"}, {"Score", "formula"},
	} {
		a.addField(bugs, f[0], f[1])
	}
	login := a.addTask(&task{
		id: "86a0001", customID: "DEV-1", name: "Fix the login page", markdown: "The button is **hidden** on phones.", list: sprint,
		created: twoDaysAgo, priority: 2, assignees: []*person{a.me}, tags: []string{"bug", "mobile"},
	})
	login.values[severity.id] = severity.optionID(1)
	login.enter("in progress", twoDaysAgo+90*60*1000)
	a.addTask(&task{id: "86a0002", customID: "DEV-2", name: "Write the release notes", list: sprint, created: twoDaysAgo + 1})
	a.addTask(&task{id: "86a0003", name: "Test on a tablet", list: sprint, parent: login, created: twoDaysAgo + 2})
	a.addTask(&task{id: "86a0004", name: "Renew the domain", list: sprint, status: "complete", created: twoDaysAgo + 3})
	a.addTask(&task{id: "86a0005", name: "Export drops the last row", list: bugs, created: twoDaysAgo + 4, checklists: []*checklist{
		{id: a.nextUUID(), name: "Triage", items: []*checklistItem{{id: a.nextUUID(), name: "Reproduce"}, {id: a.nextUUID(), name: "Bisect"}}},
	}})
}

// AddTasks fills one of Alice's lists with tasks that have an assignee, a priority and a due date. It returns their ids, oldest first.
func (s *Server) AddTasks(listID string, n int) (ids []string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	a := s.accounts[0]
	for i := range n {
		ids = append(ids, a.addTask(&task{
			name: fmt.Sprintf("Check sample page %d for errors", i), markdown: "Open the page, and note whatever looks wrong.", list: a.place(list, listID),
			assignees: []*person{a.people[i%4]}, priority: int64(i%4 + 1), due: a.storedDate(now(), false),
		}).id)
	}
	return ids
}
