// Package tools is the OpenPhone toolset, in a file for each noun.
package tools

import (
	"github.com/gatehouse/gatehouse/adapters/openphone/internal/quo"
	"github.com/gatehouse/gatehouse/adapters/toolkit"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
)

// New returns the toolset.
func New(api quo.API) (ports.MCPToolset, error) {
	open := func(caller domain.Caller) *session { return &session{quo: api.As(caller.Credential)} }
	return toolkit.NewToolset(open,
		workspaceGet(), userList(), numberList(),
		conversationList(), conversationMark(),
		messageList(), messageGet(), messageSend(), messageSendBulk(),
		callList(), callGet(), transcriptGet(), recordingList(),
		contactList(), contactGet(), contactCreate(), contactUpdate(), contactDelete(),
		taskList(), taskCreate(), taskUpdate(),
	)
}

type tool = toolkit.Tool[*session]

// session is the state of one tool call. Nothing outlives the call, so nothing is stale or shared between keys.
type session struct {
	quo     quo.Client
	inboxes []quo.Inbox // nil until needed
}
