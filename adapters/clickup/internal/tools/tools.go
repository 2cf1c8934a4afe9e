// Package tools is the ClickUp toolset, in a file for each noun.
package tools

import (
	"slices"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/api"
	"github.com/gatehouse/gatehouse/adapters/toolkit"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
)

// New returns the toolset.
func New(clickup *api.API) (ports.MCPToolset, error) {
	open := func(caller domain.Caller) *session { return &session{api: clickup.As(caller.Credential)} }
	return toolkit.NewToolset(open, slices.Concat(taskTools(), teamworkTools())...)
}

func taskTools() []tool {
	return []tool{
		userGet(), workspaceSearch(),
		taskList(), taskGet(), taskCreate(), taskUpdate(), taskUpdateBulk(), taskMove(), taskRelate(), taskMerge(), taskDelete(),
		checklistCreate(), checklistUpdate(), statustimeGet(), fieldList(), attachmentGet(), attachmentUpload(),
	}
}

type tool = toolkit.Tool[*session]

// session is the state of one tool call.
type session struct{ api api.Client }
