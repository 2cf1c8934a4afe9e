package openphone_test

import (
	"net/http"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gatehouse/gatehouse/adapters/openphone/internal/sandbox"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

const hello = `{"from":"PNalice1","to":["+14155550123"],"content":"Hello"}`

// delivered returns the recipients of each "Hello" that Quo has sent for Alice.
func (r *rig) delivered() (recipients []string) {
	r.alice(func(w *sandbox.Workspace) {
		for _, m := range w.Messages {
			if m.Text == "Hello" {
				recipients = append(recipients, strings.Join(m.To, ","))
			}
		}
	})
	return recipients
}

func (r *rig) wantDelivered(want ...string) {
	r.T.Helper()
	if got := r.delivered(); !slices.Equal(got, want) {
		r.T.Errorf("Quo sent to %q, want %q", got, want)
	}
}

func TestSend(t *testing.T) {
	r := start(t)
	const text = " Ça va? <b>&\"\n🙂 "
	for _, from := range []string{"PNalice2", sales, "(415) 555-0101", " sales "} {
		sent := r.Want(r.Call("message_send", `{"from":%q,"to":["(415) 555-0123"],"content":%q}`, from, text), fields{"status": "queued"})
		r.Want(r.Call("message_get", `{"message_id":%q}`, sent.Get("id")), fields{"from": sales, "to": customer, "text": text})
	}
	if requests := r.During(func() { r.Call("message_send", hello) }); len(requests) != 1 {
		t.Errorf("a send with nothing to look up took %d requests", len(requests))
	}
	r.Client = r.Connect(t, "bob")
	r.Want(r.Call("message_send", `{"to":"312 555 0142","content":"Hi"}`), fields{"from": "+13125550100", "to": "+13125550142"})
}

func TestNationalNumberTakesTheSendersRegion(t *testing.T) {
	r := start(t)
	r.alice(func(w *sandbox.Workspace) {
		w.Numbers = append(w.Numbers, &sandbox.Number{ID: "PNalice3", Name: "London", PhoneNumber: "+442079460000"})
	})
	r.Want(r.Call("message_send", `{"from":"London","to":["020 7946 0958"],"content":"Hi"}`), fields{"to": "+442079460958"})
	r.Refuses("message_send", `{"from":"Support","to":["020 7946 0958"],"content":"Hi"}`, "Nothing was sent")
	r.Refuses("contact_create", `{"first_name":"A","phones":["415 555 0123"]}`, "ambiguous", "one country")
}

func TestBadSendsAreRefusedBeforeAnythingGoes(t *testing.T) {
	r := start(t)
	r.alice(func(w *sandbox.Workspace) {
		w.Numbers = append(w.Numbers, &sandbox.Number{ID: "PNalice3", Name: "sales", PhoneNumber: "+14155550102"})
	})
	for arguments, phrase := range map[string]string{
		`{"to":["+14155550123"],"content":"Hi"}`:                             "say which in from: Support (+14155550100, PNalice1)",
		`{"from":"Billing","to":["+14155550123"],"content":"Hi"}`:            "No inbox matches",
		`{"from":"Sales","to":["+14155550123"],"content":"Hi"}`:              "More than one inbox",
		`{"from":"Support","to":["+14155550123","555-0123"],"content":"Hi"}`: "no area code",
		`{"from":"Support","to":["Dana"],"content":"Hi"}`:                    "not a single phone number",
		`{"from":"Support","to":[""],"content":"Hi"}`:                        "not a single phone number",
		`{"from":"Support","to":[],"content":"Hi"}`:                          "at least 1",
		`{"from":"Support","to":["+14155550123"],"content":" \n"}`:           "must not be blank",
		strings.Replace(hello, "Hello", strings.Repeat("é", 1601), 1):        "at most 1600",
	} {
		r.Refuses("message_send", arguments, phrase)
		r.Refuses("message_send_bulk", arguments, phrase)
	}
	r.Refuses("message_send_bulk", bulk(26), "at most 25")
}

func TestGroupOnlyWhenAskedFor(t *testing.T) {
	r := start(t)
	const two = `{"from":"Support","to":["+14155550123","+12125550188"],"content":"Hello"`
	r.Refuses("message_send", two+`}`, "see each other's numbers", "openphone_message_send_bulk")
	r.Call("message_send", two+`,"group":true}`)
	r.Call("message_send", `{"from":"Support","to":["+14155550123","415 555 0123"],"content":"Hello"}`)
	r.wantDelivered(customer+","+supplier, customer)
}

func TestSendOfUnknownOutcomeIsNeverRepeated(t *testing.T) {
	r := start(t)
	var want []string
	for _, f := range []testkit.Fault{testkit.Answer(500, `{"message":"Oops"}`), testkit.Answer(503, ``), testkit.Answer(504, `<html>`), testkit.Answer(202, `{"data":`), testkit.HangUp} {
		r.Intercept("POST /messages", testkit.AfterActing(f))
		r.Fails("message_send", hello, "outcome is unknown", "Do not send it again yet", "openphone_message_list")
		want = append(want, customer)
		r.wantDelivered(want...)
	}

	advice := regexp.MustCompile(`participant (\S+) and since (\S+),`).FindStringSubmatch(r.Client.Call(t, "openphone_message_send", hello).Text)
	r.Want(r.Call("message_list", `{"participant":%q,"since":%q}`, advice[1], advice[2]), fields{"items.text": "Hello" + strings.Repeat("|Hello", len(want))})
}

func TestA429IsWaitedOut(t *testing.T) {
	r := start(t)
	r.Intercept(".", testkit.Answer(http.StatusTooManyRequests, `{}`), 1, 2, 4)
	r.Want(r.Call("workspace_get", `{}`), fields{"id": "ORalice"})
	r.Call("message_send", hello)
	r.wantDelivered(customer)

	// Pacing is off here, as if another program shared the key.
	r.alice(func(w *sandbox.Workspace) { w.RateLimited = true })
	r.Want(r.Call("message_send_bulk", "%s", bulk(12)), fields{"counts.sent": "12"})
	r.wantDelivered(append([]string{customer}, recipients(12)...)...)
}

func TestRefusalsBecomeAdvice(t *testing.T) {
	r := start(t)
	r.Fails("message_send", strings.Replace(hello, customer, "+442079460958", 1), "International texting is off")
	r.Fails("message_send", strings.Replace(hello, "PNalice1", "PNbob1", 1), "openphone_number_list")
	r.alice(func(w *sandbox.Workspace) { w.Credit = 0 })
	r.Fails("message_send", hello, "prepaid credit is used up", "trace 1234567890")
	r.alice(func(w *sandbox.Workspace) { w.Unregistered = true })
	r.Fails("message_send", hello, "carrier registration")
	r.alice(func(w *sandbox.Workspace) { w.Expired = true })
	r.Fails("message_send", hello, "renew the plan")

	for _, c := range []struct {
		status     int
		body, want string
	}{
		{403, `{"code":"0204403","status":403,"title":"A2P 10DLC"}`, "daily cap"},
		{400, `{"code":"0206400","status":400}`, "carrier registration"},
		{402, `{"error":{"key":"PaymentRequired","message":"Not enough credits","trace":"77"}}`, "Not enough credits (trace 77)"},
		{402, `<html>`, "check the plan and the prepaid credit"},
		{403, `{"error":"Forbidden"}`, "The API key works"},
		{408, ``, "did not reach Quo in time"},
		{400, `{"title":"Bad Request","errors":[{"path":"/to","message":"Opted out","value":[1]}]}`, "/to Opted out"},
		{400, `{"message":"Bad header ` + sandbox.AliceKey + `"}`, "Bad header " + domain.Secret("key").String()},
	} {
		r.Intercept("POST /messages", testkit.Answer(c.status, c.body))
		r.Fails("message_send", hello, c.want)
	}
	r.wantDelivered()
}

func TestNeverMoreThanTenRequestsInASecond(t *testing.T) {
	r := start(t)
	token := r.SignIn(t, "alice").Access
	r.Restart(t, testkit.Options{Env: map[string]string{"GATEHOUSE_UPSTREAM_RATE": ""}})
	var (
		mu       sync.Mutex
		arrivals []time.Time
		started  atomic.Int64
	)
	r.Intercept(".", func(w http.ResponseWriter, req *http.Request, next http.Handler) {
		if started.Add(1) <= 3 {
			time.Sleep(400 * time.Millisecond) // as a new connection does, which bunches these with later ones
		}
		mu.Lock()
		arrivals = append(arrivals, time.Now())
		mu.Unlock()
		next.ServeHTTP(w, req)
	})

	var calls sync.WaitGroup
	for _, call := range slices.Repeat([][2]string{{"message_send_bulk", bulk(6)}, {"contact_list", `{}`}, {"call_list", `{}`}}, 3) {
		calls.Go(func() {
			resp, err := r.Try(t.Context(), testkit.CallTool(token, "openphone_"+call[0], call[1]))
			if err != nil || strings.Contains(resp.Body, `"isError":true`) {
				t.Errorf("%s: %v %s", call[0], err, resp)
			}
		})
	}
	calls.Wait()
	if sent := len(r.delivered()); sent != 18 {
		t.Errorf("sent %d texts, want 18", sent)
	}
	for i := 10; i < len(arrivals); i++ {
		if span := arrivals[i].Sub(arrivals[i-10]); span < time.Second {
			t.Errorf("requests %d to %d came within %v", i-9, i+1, span)
		}
	}
}
