package tools

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/gatehouse/gatehouse/adapters/openphone/internal/pager"
	"github.com/gatehouse/gatehouse/adapters/openphone/internal/quo"
	"github.com/gatehouse/gatehouse/adapters/toolkit"
	"github.com/gatehouse/gatehouse/domain"
)

// missedStatuses are the ways in which an incoming call goes unanswered.
var missedStatuses = []string{"missed", "no-answer", "abandoned"}

type call struct {
	ID           string    `json:"id"`
	CreatedAt    string    `json:"created_at,omitempty"`
	Direction    string    `json:"direction,omitempty"`
	Status       string    `json:"status,omitempty"`
	Participants []string  `json:"participants,omitempty"`
	InboxID      string    `json:"inbox_id,omitempty"`
	UserID       string    `json:"user_id,omitempty"`
	Seconds      float64   `json:"seconds,omitempty"`
	Voicemail    voicemail `json:"voicemail,omitzero"`
}

type voicemail struct {
	Status     string  `json:"status,omitempty"`
	Transcript string  `json:"transcript,omitempty"`
	Seconds    float64 `json:"seconds,omitempty"`
	URL        string  `json:"url,omitempty"`
}

// showCall leaves out the voicemail's URL, which is long and of no use in a list.
func showCall(c quo.Call) call {
	shown := call{
		ID: c.ID, CreatedAt: c.CreatedAt, Direction: c.Direction, Status: c.Status,
		InboxID: c.PhoneNumberID, UserID: cmp.Or(c.AnsweredBy, c.ActorID), Seconds: c.Duration,
	}
	if v := c.Voicemail; v.Status != absent {
		shown.Voicemail = voicemail{Status: v.Status, Transcript: v.Transcript, Seconds: v.Duration}
	}
	for _, p := range c.Participants {
		if p.PhoneNumber != "" && !slices.Contains(shown.Participants, p.PhoneNumber) {
			shown.Participants = append(shown.Participants, p.PhoneNumber)
		}
	}
	return shown
}

func callList() tool {
	type input struct {
		activity
		Missed    bool     `json:"missed,omitempty" jsonschema:"Only incoming calls that nobody answered."`
		Direction string   `json:"direction,omitempty" enum:"incoming,outgoing"`
		Status    []string `json:"status,omitempty" max:"13" enum:"queued,initiated,ringing,in-progress,completed,busy,failed,no-answer,canceled,missed,answered,forwarded,abandoned"`
		User      string   `json:"user,omitempty" jsonschema:"The member on the call: id, email or name."`
		paging
	}
	return toolkit.New(toolkit.Spec{
		Name: "openphone_call_list", Title: "List calls", Effect: toolkit.Reads,
		Description: "List calls, newest first, with the text of any voicemail. For missed calls, pass missed and since.",
	}, func(ctx context.Context, s *session, in input) (none pager.Page[call], _ error) {
		if in.Missed {
			if in.Direction == outgoing || len(in.Status) > 0 {
				return none, domain.ErrInvalid.Withf("missed already sets the direction and the status. Leave those out.")
			}
			in.Direction, in.Status = incoming, missedStatuses
		}
		scope, err := s.scope(ctx, in.activity)
		if err != nil {
			return none, err
		}
		filter := quo.CallFilter{
			InboxID: scope.inboxID, Participant: scope.participant, Period: scope.period, Direction: in.Direction, Statuses: in.Status,
		}
		if filter.UserID, err = s.userID(ctx, in.User); err != nil {
			return none, err
		}
		return pager.Of(s.quo.Calls(filter), showCall).Page(ctx, in.Cursor, in.limit())
	})
}

type summary struct {
	Title     string   `json:"title,omitempty"`
	Points    []string `json:"points,omitempty"`
	NextSteps []string `json:"next_steps,omitempty"`
	Note      string   `json:"note,omitempty"`
}

func showSummary(s quo.Summary) summary {
	if len(s.Summary)+len(s.NextSteps) == 0 {
		return summary{Note: whyMissing("summary", s.Status)}
	}
	return summary{Title: s.Title, Points: s.Summary, NextSteps: s.NextSteps}
}

type callReference struct {
	CallID string `json:"call_id"`
}

func callGet() tool {
	type output struct {
		call
		Summary    summary          `json:"summary"`
		Transcript pager.Page[line] `json:"transcript"`
	}
	return toolkit.New(toolkit.Spec{
		Name: "openphone_call_get", Title: "Get a call", Effect: toolkit.Reads,
		Description: "Get a call with its summary, voicemail and transcript. If the transcript has a next_cursor, " +
			"openphone_transcript_get gives the rest.",
	}, func(ctx context.Context, s *session, in callReference) (output, error) {
		found, err := s.quo.Call(ctx, in.CallID)
		if err != nil {
			return output{}, err
		}
		out := output{call: showCall(found), Summary: showSummary(found.Summary)}
		out.Voicemail.URL = found.Voicemail.RecordingURL
		// The call is worth having even when its transcript is not to be had.
		if out.Transcript, err = s.transcript(ctx, in.CallID, "", defaultLines); errors.Is(err, domain.ErrCredentialDead) {
			return output{}, err
		} else if err != nil {
			out.Transcript = pager.Page[line]{Items: []line{}, Note: "The transcript could not be read. " + domain.Classify(err).Message}
		}
		return out, nil
	})
}

func recordingList() tool {
	type input struct {
		callReference
		paging
	}
	type recording struct {
		ID        string  `json:"id"`
		Status    string  `json:"status,omitempty"`
		StartedAt string  `json:"started_at,omitempty"`
		Seconds   float64 `json:"seconds,omitempty"`
		URL       string  `json:"url,omitempty"`
		Type      string  `json:"type,omitempty"`
	}
	show := func(r quo.Recording) recording {
		return recording{ID: r.ID, Status: r.Status, StartedAt: r.StartTime, Seconds: r.Duration, URL: r.URL, Type: r.Type}
	}
	return toolkit.New(toolkit.Spec{
		Name: "openphone_recording_list", Title: "List a call's recordings", Effect: toolkit.Reads,
		Description: "List a call's audio recordings, oldest first. The URLs expire, and anyone who has one can listen.",
	}, func(ctx context.Context, s *session, in input) (pager.Page[recording], error) {
		return pager.Of(s.quo.Recordings(in.CallID), show).Page(ctx, in.Cursor, in.limit())
	})
}
