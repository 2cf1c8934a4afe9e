package tools

import (
	"context"
	"regexp"
	"strings"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/api"
	"github.com/gatehouse/gatehouse/adapters/clickup/internal/pager"
	"github.com/gatehouse/gatehouse/adapters/toolkit"
)

type channelRow struct {
	api.Named
	Type     string `json:"type,omitempty"`
	Topic    string `json:"topic,omitempty"`
	Private  bool   `json:"private,omitempty"`
	Archived bool   `json:"archived,omitempty"`
}

func showChannel(c api.Channel) channelRow {
	return channelRow{c.Named, strings.ToLower(c.Type), c.Topic, c.Visibility == "PRIVATE", c.Archived}
}

func channelList() tool {
	type input struct {
		inWorkspace
		paging
	}
	return toolkit.New(toolkit.Spec{
		Name: "clickup_channel_list", Title: "List chat channels", Effect: toolkit.Reads, Description: "Chat channels and direct conversations.",
	}, func(ctx context.Context, s *session, in input) (none pager.Page[channelRow], _ error) {
		workspace, err := s.workspace(ctx, in.Workspace)
		if err != nil {
			return none, err
		}
		return pager.Of(s.api.Channels(workspace.ID), showChannel).Page(ctx, in.Cursor, in.limit())
	})
}

var channelIDShape = regexp.MustCompile(`^[\w-]*\d[\w-]*$`)

// channelID resolves an id or a name. A name that could be an id needs a # before it.
func (s *session) channelID(ctx context.Context, workspace api.ID, reference string) (api.ID, error) {
	const maxPages = 10
	if id := asID(reference); channelIDShape.MatchString(string(id)) {
		return id, nil
	}
	channels, complete, err := s.api.Channels(workspace).Read(ctx, maxPages)
	if err != nil {
		return "", err
	}
	if !complete {
		return "", invalid("There are too many channels to look for one by name. Give its id, which clickup_channel_list shows.")
	}
	name := strings.TrimPrefix(strings.TrimSpace(reference), "#")
	found, err := pick("channel", name, channels, func(c api.Channel) handle { return named(c.Named) })
	return found.ID, err
}
