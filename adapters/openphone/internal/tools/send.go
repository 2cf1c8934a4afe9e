package tools

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/gatehouse/gatehouse/adapters/openphone/internal/phone"
	"github.com/gatehouse/gatehouse/adapters/openphone/internal/quo"
	"github.com/gatehouse/gatehouse/adapters/toolkit"
	"github.com/gatehouse/gatehouse/domain"
)

// composed holds the arguments that both ways of sending share.
type composed struct {
	From    string `json:"from,omitempty" jsonschema:"Sending inbox: its id, number or name. Optional if the workspace has one number."`
	Content string `json:"content" max:"1600" jsonschema:"The text."`
}

func messageSend() tool {
	type input struct {
		composed
		To    []string `json:"to" min:"1" max:"10" jsonschema:"Phone numbers. One without a country code is read in the sender's country."`
		Group bool     `json:"group,omitempty" jsonschema:"Required for several recipients: they share one thread and see each other's numbers."`
	}
	return toolkit.New(toolkit.Spec{
		Name: "openphone_message_send", Title: "Send a text", Effect: toolkit.Irreversible,
		Description: "Send a text message (SMS). It costs money and cannot be undone. If the outcome is unknown, " +
			"check as the error says before sending again. To text several people separately, use openphone_message_send_bulk.",
	}, func(ctx context.Context, s *session, in input) (message, error) {
		draft, err := s.draft(ctx, in.composed, in.To)
		if err != nil {
			return message{}, err
		}
		if len(draft.To) > 1 && !in.Group {
			return message{}, domain.ErrInvalid.Withf("Nothing was sent. Several recipients would share one group thread and see " +
				"each other's numbers. Pass group: true if that is wanted, or use openphone_message_send_bulk to text each separately.")
		}
		sent, err := s.send(ctx, draft)
		return showMessage(sent), err
	})
}

// draft checks everything about a text that can be checked before it is sent.
func (s *session) draft(ctx context.Context, text composed, to []string) (quo.Draft, error) {
	if blank(text.Content) {
		return quo.Draft{}, errBlank("content")
	}
	from, err := s.sender(ctx, strings.TrimSpace(text.From))
	if err != nil {
		return quo.Draft{}, err
	}
	recipients, err := s.numbers(ctx, from, to...)
	if err != nil {
		return quo.Draft{}, advise(err, "Nothing was sent.")
	}
	return quo.Draft{Content: text.Content, From: from, To: recipients}, nil
}

// sender returns an inbox's id or number. Quo takes either, so neither is looked up.
func (s *session) sender(ctx context.Context, reference string) (string, error) {
	if inboxIDShape.MatchString(reference) {
		return reference, nil
	}
	if number, err := phone.Parse(reference, ""); err == nil {
		return number, nil
	}
	inbox, err := s.findInbox(ctx, reference)
	return inbox.ID, err
}

func (s *session) send(ctx context.Context, draft quo.Draft) (quo.Message, error) {
	started := time.Now()
	sent, err := s.quo.Send(ctx, draft)
	if errors.Is(err, domain.ErrNotFound) {
		return sent, advise(err, "from must be one of the numbers that openphone_number_list gives.")
	}
	sent.Status = cmp.Or(sent.Status, "accepted") // a bare 202 must not read as a failure
	return sent, ifUnknown(err, howToCheck(draft.To[0], started))
}

func howToCheck(recipient string, started time.Time) string {
	const clockSkew = time.Minute
	return fmt.Sprintf("Do not send it again yet: it may have been delivered. Wait a minute, call openphone_message_list "+
		"with participant %s and since %s, and resend only if the text is not there.",
		recipient, quo.Timestamp(started.Add(-clockSkew).Truncate(time.Second)))
}
