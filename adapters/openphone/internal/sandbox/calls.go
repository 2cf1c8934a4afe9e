package sandbox

import (
	"fmt"
	"net/http"
	"time"
)

// Call is a phone call.
type Call struct {
	ID            string    `json:"id"`
	PhoneNumberID string    `json:"phoneNumberId"`
	ActorID       nullable  `json:"actorId"`
	Direction     string    `json:"direction"`
	Status        string    `json:"status"`
	Participants  []object  `json:"participants"`
	Duration      int       `json:"duration"`
	CreatedAt     time.Time `json:"createdAt"`

	// Summary and Voicemail are served only when a request includes them.
	Summary    []string     `json:"-"`
	Voicemail  string       `json:"-"`
	Recordings []*Recording `json:"-"`
}

func (c *Call) id() string { return c.ID }

// Recording is one recorded stretch of a call.
type Recording struct {
	ID string
	// Dialogue alternates between the member and the other party. It is nil while being transcribed.
	Dialogue []string
}

// AddCall records a call between one of the workspace's numbers and another.
func (w *Workspace) AddCall(number *Number, other, direction, status string, at time.Time) *Call {
	w.touch(number, []string{other}, at)
	call := &Call{ID: w.newID("AC"), PhoneNumberID: number.ID, Direction: direction, Status: status, CreatedAt: at}
	if status == "completed" {
		call.ActorID, call.Duration = nullable(w.Users[0].ID), 95
	}
	call.Participants = []object{{"phoneNumber": number.PhoneNumber, "actorId": call.ActorID}, {"phoneNumber": other, "actorId": nil}}
	w.Calls = append(w.Calls, call)
	return call
}

// AddRecording adds a recorded stretch to a call.
func (w *Workspace) AddRecording(call *Call, dialogue ...string) {
	call.Recordings = append(call.Recordings, &Recording{ID: w.newID("CR"), Dialogue: dialogue})
}

type servedCall struct {
	*Call
	Summary   object `json:"summary,omitempty"`
	Voicemail object `json:"voicemail,omitempty"`
}

func (w *Workspace) serveCall(c *Call, r *http.Request) servedCall {
	served, include := servedCall{Call: c}, r.URL.Query().Get("include")
	if inList("summary", include) {
		served.Summary = object{"status": "absent", "summary": nil, "nextSteps": nil}
		if w.BusinessPlan && c.Summary != nil {
			served.Summary = object{"status": "completed", "summary": c.Summary[:1], "nextSteps": c.Summary[1:]}
		}
	}
	if inList("voicemail", include) && c.Voicemail != "" {
		served.Voicemail = object{"status": "completed", "duration": 12, "transcript": c.Voicemail, "recordingUrl": audioURL(c.ID)}
	}
	return served
}

func audioURL(id string) string { return "https://audio.example.com/" + id + ".mp3?signature=sample" }

// listCalls has only inclusive bounds on time, unlike the list of messages.
func (w *Workspace) listCalls(r *http.Request) reply {
	var calls []servedCall
	for _, call := range newestFirst(w.Calls, func(c *Call) time.Time { return c.CreatedAt }) {
		calls = append(calls, w.serveCall(call, r))
	}
	return page(r, calls, filters[servedCall]{
		"include":        nil,
		"phoneNumberId":  func(c servedCall, id string) bool { return c.PhoneNumberID == id },
		"actorId":        func(c servedCall, id string) bool { return string(c.ActorID) == id },
		"participant":    func(c servedCall, number string) bool { return c.Participants[1]["phoneNumber"] == number },
		"direction":      func(c servedCall, direction string) bool { return c.Direction == direction },
		"status[in]":     func(c servedCall, statuses string) bool { return inList(c.Status, statuses) },
		"createdAt[gte]": func(c servedCall, t string) bool { return !c.CreatedAt.Before(instant(t)) },
		"createdAt[lte]": func(c servedCall, t string) bool { return !c.CreatedAt.After(instant(t)) },
	})
}

func (w *Workspace) getCall(r *http.Request) reply {
	return withID(w.Calls, r.PathValue("id"), func(c *Call) reply { return data(http.StatusOK, w.serveCall(c, r)) })
}

// segment is a recording or its transcript, as served.
type segment object

func (s segment) id() string { return fmt.Sprint(s["id"], s["recordingId"]) }

func (w *Workspace) listSegments(r *http.Request, serve func(*Call, *Recording) segment) reply {
	return withID(w.Calls, r.PathValue("id"), func(c *Call) reply {
		var segments []segment
		for _, recording := range c.Recordings {
			segments = append(segments, serve(c, recording))
		}
		return page(r, segments, nil)
	})
}

func (w *Workspace) listRecordings(r *http.Request) reply {
	return w.listSegments(r, func(c *Call, rec *Recording) segment {
		return segment{"id": rec.ID, "status": "completed", "startTime": c.CreatedAt, "duration": c.Duration, "url": audioURL(rec.ID), "type": "audio/mpeg"}
	})
}

func (w *Workspace) listTranscripts(r *http.Request) reply {
	return w.listSegments(r, func(c *Call, rec *Recording) segment {
		switch {
		case !w.BusinessPlan:
			return segment{"recordingId": rec.ID, "status": "absent", "dialogue": nil}
		case rec.Dialogue == nil:
			return segment{"recordingId": rec.ID, "status": "in-progress", "dialogue": nil}
		}
		var dialogue []object
		for i, content := range rec.Dialogue {
			speaker, start := c.Participants[i%2], 4.25*float64(i)
			dialogue = append(dialogue, object{
				"content": content, "start": start, "end": start + 4, "identifier": speaker["phoneNumber"], "actorId": speaker["actorId"],
			})
		}
		return segment{"recordingId": rec.ID, "status": "completed", "dialogue": dialogue}
	})
}
