package tools

import (
	"cmp"
	"context"
	"fmt"

	"github.com/gatehouse/gatehouse/adapters/openphone/internal/pager"
	"github.com/gatehouse/gatehouse/adapters/openphone/internal/quo"
	"github.com/gatehouse/gatehouse/adapters/toolkit"
)

const (
	defaultLines = 300
	// absent is the status of a summary, transcript or voicemail that will never exist.
	absent = "absent"
)

// line is one turn in a dialogue, or a note that stands for a recording without any.
type line struct {
	Second  int    `json:"second,omitempty"`
	Speaker string `json:"speaker,omitempty"`
	UserID  string `json:"user_id,omitempty"`
	Text    string `json:"text,omitempty"`
	Note    string `json:"note,omitempty"`
	key     string
}

func (l line) Key() string { return l.key }

func lines(t quo.Transcript) []line {
	key := func(i int) string { return fmt.Sprint(cmp.Or(t.RecordingID, t.StartTime), "/", i) }
	if len(t.Dialogue) == 0 {
		return []line{{Note: whyMissing("transcript", t.Status), key: key(0)}}
	}
	turns := make([]line, len(t.Dialogue))
	for i, turn := range t.Dialogue {
		turns[i] = line{Second: int(turn.Start), Speaker: turn.Identifier, UserID: turn.ActorID, Text: turn.Content, key: key(i)}
	}
	return turns
}

func whyMissing(noun, status string) string {
	switch status {
	case "in-progress":
		return "The " + noun + " is still being made. Try again in a minute."
	case "failed":
		return "Quo failed to make the " + noun + "."
	}
	return "There is no " + noun + ". Quo makes one only for a recorded call, on the Business or Scale plan."
}

func (s *session) transcript(ctx context.Context, callID, cursor string, limit int) (pager.Page[line], error) {
	page, err := pager.Of(quo.Expand(s.quo.Transcripts(callID), lines), func(l line) line { return l }).Page(ctx, cursor, limit)
	if len(page.Items) == 0 && cursor == "" && page.NextCursor == "" {
		page.Note = whyMissing("transcript", absent)
	}
	return page, err
}

func transcriptGet() tool {
	type input struct {
		callReference
		Limit  int    `json:"limit,omitempty" min:"1" max:"1000" jsonschema:"Lines. Default 300."`
		Cursor string `json:"cursor,omitempty" jsonschema:"next_cursor from this tool or from openphone_call_get."`
	}
	return toolkit.New(toolkit.Spec{
		Name: "openphone_transcript_get", Title: "Get a call's transcript", Effect: toolkit.Reads,
		Description: "Get what was said in a call, line by line. Needs the Business or Scale plan.",
	}, func(ctx context.Context, s *session, in input) (pager.Page[line], error) {
		return s.transcript(ctx, in.CallID, in.Cursor, cmp.Or(in.Limit, defaultLines))
	})
}
