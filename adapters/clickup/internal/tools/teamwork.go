package tools

import (
	"strings"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/api"
)

// teamworkTools are those for what surrounds tasks: people, places, comments, time, docs and chat.
func teamworkTools() []tool {
	return []tool{
		memberList(), workspaceGet(), folderGet(), folderCreate(), folderUpdate(), listGet(), listCreate(), listUpdate(), tagCreate(),
		commentList(), commentCreate(), commentUpdate(), commentDelete(),
		timeList(), timeCreate(), timeUpdate(), timeDelete(), timerStart(), timerStop(),
		docGet(), docCreate(), pageCreate(), pageUpdate(),
		channelList(), messageList(), messageSend(), messageUpdate(), messageDelete(),
	}
}

// removal is the result of deleting something of which ClickUp tells nothing.
type removal struct {
	Deleted api.ID `json:"deleted"`
}

// countGiven counts the arguments that are not blank.
func countGiven(arguments ...string) (n int) {
	for _, argument := range arguments {
		if !blank(argument) {
			n++
		}
	}
	return n
}

func asID(text string) api.ID { return api.ID(strings.TrimSpace(text)) }
