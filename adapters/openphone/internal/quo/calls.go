package quo

import (
	"context"
	"net/url"
	"strings"
)

// Call is a phone call. Durations are in seconds.
type Call struct {
	Resource
	PhoneNumberID, ActorID, AnsweredBy string
	Direction, Status, CreatedAt       string
	Duration                           float64
	Participants                       []struct{ PhoneNumber string }
	Summary                            Summary
	Voicemail                          Voicemail
}

// Summary is Quo's digest of a call. Its status is "absent" when there will never be one.
type Summary struct {
	Status, Title      string
	Summary, NextSteps []string
}

// Voicemail is the message that a caller left.
type Voicemail struct {
	Status, Transcript, RecordingURL string
	Duration                         float64
}

// Call returns a call with its summary and voicemail.
func (c Client) Call(ctx context.Context, id string) (Call, error) {
	return get[Call](ctx, c, at("/calls/{id}", id), url.Values{"include": {"summary,voicemail"}})
}

// CallFilter selects the calls that match all of its fields that are set.
type CallFilter struct {
	InboxID, UserID, Participant, Direction string
	Statuses                                []string // any of them
	Period                                  Period
}

// Calls lists calls with their voicemails, newest first.
func (c Client) Calls(f CallFilter) List[Call] {
	return list[Call](c, at("/calls"), params{
		"include": "voicemail", "phoneNumberId": f.InboxID, "actorId": f.UserID, "participant": f.Participant,
		"direction": f.Direction, "status[in]": strings.Join(f.Statuses, ","),
		"createdAt[gte]": Timestamp(f.Period.Since), "createdAt[lte]": Timestamp(f.Period.Until),
	})
}

// Recording is one recorded stretch of a call. Its URL is signed, and expires.
type Recording struct {
	Resource
	Status, StartTime, URL, Type string
	Duration                     float64
}

// Recordings lists a call's recordings, oldest first.
func (c Client) Recordings(callID string) List[Recording] {
	return list[Recording](c, at("/calls/{id}/recordings", callID), nil)
}

// Transcript is what was said in one recording.
type Transcript struct {
	RecordingID, StartTime, Status string
	Dialogue                       []struct {
		Content, Identifier, ActorID string
		Start                        float64
	}
}

// Transcripts lists a call's transcripts, oldest first.
func (c Client) Transcripts(callID string) List[Transcript] {
	return list[Transcript](c, at("/calls/{id}/transcripts", callID), nil)
}
