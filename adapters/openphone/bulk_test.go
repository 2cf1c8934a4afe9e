package openphone_test

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/gatehouse/gatehouse/adapters/openphone/internal/sandbox"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

func recipients(n int) (numbers []string) {
	for i := range n {
		numbers = append(numbers, fmt.Sprintf("+164655501%02d", i))
	}
	return numbers
}

func bulk(n int) string {
	return strings.Replace(hello, customer, strings.Join(recipients(n), `","`), 1)
}

func TestBulkSendsOnePrivateTextEach(t *testing.T) {
	r := start(t)
	report := r.Want(r.Call("message_send_bulk", "%s", bulk(25)), fields{"counts.sent": "25", "results.to": strings.Join(recipients(25), "|")})
	r.Want(r.Call("message_get", `{"message_id":%q}`, report.At("results.message_id")[24]), fields{"to": recipients(25)[24], "text": "Hello"})

	r.Want(r.Call("message_send_bulk", `{"from":"Support","to":["+442079460958","415 555 0123","+14155550123"],"content":"Hello"}`),
		fields{"results.outcome": "failed|sent", "results.detail": "International texting is off…"})
	r.wantDelivered(append(recipients(25), customer)...)
}

func TestBulkReportsEveryRecipient(t *testing.T) {
	lost := testkit.AfterActing(testkit.Answer(http.StatusBadGateway, ``))
	for name, c := range map[string]struct {
		fault     testkit.Fault
		at        []int64
		outcomes  string
		delivered int
	}{
		"one reply is lost":    {lost, []int64{2}, "sent|unknown|sent|sent", 4},
		"two replies are lost": {lost, []int64{1, 3}, "unknown|sent|unknown|skipped", 3},
		"the credit runs out":  {testkit.Answer(402, `{"message":"Not enough credits"}`), []int64{2}, "sent|failed|skipped|skipped", 1},
		"the key is deleted":   {testkit.Answer(401, `{}`), []int64{3}, "sent|sent|failed|skipped", 2},
	} {
		t.Run(name, func(t *testing.T) {
			r := start(t)
			r.Intercept("POST /messages", c.fault, c.at...)
			r.Want(r.Call("message_send_bulk", "%s", bulk(4)), fields{"results.outcome": c.outcomes})
			r.wantDelivered(recipients(c.delivered)...)
		})
	}
}

func TestBulkWithADeadKeyAsksForANewSignIn(t *testing.T) {
	r := start(t)
	token := r.SignIn(t, "alice").Access
	r.alice(func(w *sandbox.Workspace) { w.Keys = nil })
	r.Do(t, testkit.CallTool(token, "openphone_message_send_bulk", bulk(2))).Want(t, http.StatusUnauthorized)
}

func TestBulkReportsWhenTimeRunsOut(t *testing.T) {
	r := start(t)
	r.Intercept("POST /messages", testkit.AfterActing(func(_ http.ResponseWriter, req *http.Request, _ http.Handler) { <-req.Context().Done() }), 2)
	toolset := r.toolset()
	ctx, cancel := context.WithTimeout(t.Context(), 4*time.Second)
	defer cancel()
	result, err := toolset.Call(ctx, aliceCaller, "openphone_message_send_bulk", []byte(bulk(4)))
	testkit.Check(t, err)
	report := r.Want(testkit.Decode[testkit.Doc](t, result.Content[0].Text), fields{"results.outcome": "sent|unknown|skipped|skipped"})
	if details := report.Get("results.detail"); !strings.Contains(details, "participant "+recipients(2)[1]) || !strings.Contains(details, "ran out of time") {
		t.Errorf("the details are %q", details)
	}
	r.wantDelivered(recipients(2)...)
}
