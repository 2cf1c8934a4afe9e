package sandbox

func sampleAccounts() []*account {
	alice := &person{101, "Alice Archer", "alice@acme.example", "owner", "America/Los_Angeles"}
	bob := &person{201, "Bob Baker", "bob@globex.example", "owner", "Asia/Tokyo"}
	return []*account{{
		name: "alice", personalToken: AliceToken, me: alice, people: []*person{alice},
		places: []*place{{kind: team, id: "9001", name: "Acme"}, {kind: list, id: "901", name: "Sprint"}},
		tasks:  []*task{{"86a0001", "Fix the login page", "The button is **hidden** on phones."}},
	}, {
		name: "bob", personalToken: BobToken, me: bob, people: []*person{bob},
		places: []*place{{kind: team, id: "9002", name: "Globex"}, {kind: team, id: "9003", name: "Garden club"}, {kind: list, id: "951", name: "Orders"}},
		tasks:  []*task{{"86b0001", "Ship the order", ""}},
	}}
}
