package sandbox

import "maps"

// teamwork is what an account holds besides its places and tasks. Each slice is oldest first.
type teamwork struct {
	// shared are lists that were shared one at a time.
	shared   []*place
	views    []string
	comments []*comment
	entries  []*timeEntry
	docs     []*document
	channels []*channel
	messages []*message
}

func teamworkRoutes() map[string]handler {
	const entries, docs, chat = "/v2/team/{team}/time_entries", "/v3/workspaces/{team}/docs", "/v3/workspaces/{team}/chat"
	all := map[string]handler{
		"GET /v2/team/{team}/space":     in(team, (*call).listSpaces),
		"GET /v2/team/{team}/shared":    in(team, (*call).listShared),
		"GET /v2/space/{space}/folder":  in(space, (*call).listFolders),
		"POST /v2/space/{space}/folder": in(space, (*call).createFolder),
		"GET /v2/space/{space}/list":    in(space, (*call).listFolderless),
		"POST /v2/space/{space}/list":   in(space, (*call).createList),
		"GET /v2/space/{space}/tag":     in(space, (*call).listSpaceTags),
		"POST /v2/space/{space}/tag":    in(space, (*call).createSpaceTag),
		"GET /v2/folder/{folder}":       in(folder, (*call).getFolder),
		"PUT /v2/folder/{folder}":       in(folder, (*call).renameFolder),
		"POST /v2/folder/{folder}/list": in(folder, (*call).createList),
		"GET /v2/list/{list}":           in(list, (*call).getList),
		"PUT /v2/list/{list}":           in(list, (*call).updateList),

		"GET " + entries:                 in(team, (*call).listEntries),
		"POST " + entries:                in(team, (*call).createEntry),
		"GET " + entries + "/current":    in(team, (*call).getTimer),
		"POST " + entries + "/start":     in(team, (*call).startTimer),
		"POST " + entries + "/stop":      in(team, (*call).stopTimer),
		"GET " + entries + "/{entry}":    onEntry((*call).getEntry),
		"PUT " + entries + "/{entry}":    onEntry((*call).updateEntry),
		"DELETE " + entries + "/{entry}": onEntry((*call).deleteEntry),

		"POST " + docs:                        in(team, (*call).createDoc),
		"GET " + docs + "/{doc}":              onDoc(func(_ *call, d *document) any { return d.render() }),
		"GET " + docs + "/{doc}/page_listing": onDoc(func(_ *call, d *document) any { return d.outline("") }),
		"POST " + docs + "/{doc}/pages":       onDoc((*call).createPage),
		"GET " + docs + "/{doc}/pages/{page}": onPage(func(_ *call, p *page) any { return p.render() }),
		"PUT " + docs + "/{doc}/pages/{page}": onPage((*call).updatePage),

		"GET " + chat + "/channels":                                   in(team, (*call).listChannels),
		"POST " + chat + "/channels/direct_message":                   in(team, (*call).openDirectChannel),
		"GET " + chat + "/channels/{channel}/messages":                onChannel((*call).listMessages),
		"POST " + chat + "/channels/{channel}/messages":               onChannel((*call).sendMessage),
		"GET " + chat + "/messages/{message}/replies":                 onMessage((*call).listMessages),
		"POST " + chat + "/messages/{message}/replies":                onMessage((*call).sendMessage),
		"PATCH " + chat + "/messages/{message}":                       onMessage((*call).updateMessage),
		"DELETE " + chat + "/messages/{message}":                      onMessage((*call).deleteMessage),
		"POST " + chat + "/messages/{message}/reactions":              onMessage((*call).addReaction),
		"DELETE " + chat + "/messages/{message}/reactions/{reaction}": onMessage((*call).removeReaction),
	}
	maps.Copy(all, commentRoutes())
	return all
}

// sampleTeamwork runs once the account has its people, places and tasks.
func sampleTeamwork(a *account) {
	acme := a.place(team, "9001")
	if acme == nil {
		return
	}
	const hour = 60 * 60 * 1000
	dana, yesterday := a.person(104), now()-24*hour
	unseen := &place{kind: space, id: "709", name: "Legal", parent: acme, statuses: []string{"draft", "signed"}}
	a.shared = []*place{a.addPlace(unseen, list, "909", "Contracts")}
	a.views = []string{"8cview-1"}
	a.comments = []*comment{{id: 5001, date: yesterday, on: "task 86a0001", author: dana, runs: []object{
		{"text": "It happens "}, {"text": "only", "attributes": object{"bold": true}}, {"text": " in landscape.\n"},
	}}}
	a.entries = []*timeEntry{
		{id: entryIDBase + 1, start: yesterday, end: yesterday + 3*hour/2, workspace: acme, task: a.task("86a0001"), user: a.me, description: "Debugging"},
		{id: entryIDBase + 3, start: yesterday - hour, end: yesterday, workspace: acme, user: dana},
	}
	a.docs = []*document{{id: "8cdoc-1", name: "Handbook", workspace: acme, parent: docParent{"701", 4}, pages: []*page{
		{id: "8cdoc-11", name: "Welcome", subtitle: "Start here", content: "We ship on **Tuesdays**.", updated: yesterday},
		{id: "8cdoc-12", parent: "8cdoc-11", name: "Releases", content: "1. Tag\n2. Deploy", updated: yesterday},
	}}}
	a.channels = []*channel{{"6-901-8", "general", "CHANNEL", acme}, {"6-902-8", "q3-2030", "CHANNEL", acme}}
	a.messages = []*message{{id: "80001", content: "Is the release **on**?", channel: a.channels[0], author: dana, date: yesterday}}
}
