package clickup_test

import (
	"fmt"
	"net/http"
	"strconv"
	"testing"
	"time"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

func refusal(status int, code string) testkit.Fault {
	return testkit.Answer(status, fmt.Sprintf(`{"err":"Refused","ECODE":%q}`, code))
}

func TestAMistypedIDIsAToolError(t *testing.T) {
	r := start(t)
	tokens := r.SignIn(t, "alice")
	mistyped := testkit.CallTool(tokens.Access, "clickup_task_get", `{"task_id":"86a000l"}`)
	if requests := r.During(func() { r.Do(t, mistyped).Want(t, http.StatusOK, `"isError":true`, "the id is wrong") }); len(requests) != 1 {
		t.Errorf("that took %d requests", len(requests))
	}
	r.Do(t, getTask(r.Refresh(t, tokens))).Want(t, http.StatusOK, "Fix the login page")
}

func TestNoOtherRefusalSignsOut(t *testing.T) {
	r := start(t)
	tokens := r.SignIn(t, "alice")
	for _, c := range []struct {
		fault    testkit.Fault
		says     string
		requests int
	}{
		{refusal(401, "OAUTH_023"), "not ticked at sign-in", 1},
		{refusal(401, "OAUTH_045"), "not ticked at sign-in", 1},
		{refusal(401, "ITEM_013"), "has been deleted", 1},
		{refusal(401, "OAUTH_018"), "Check the id", 2}, // the second asks whether the token still works
		{testkit.Answer(401, "<html>"), "Check the id", 2},
		{refusal(403, "TEAM_110"), "plan does not allow", 1},
		{refusal(400, "GBUSED_005"), "Refused (GBUSED_005)", 1},
		{refusal(500, "ITEMV2_003"), "cannot use one of these values", 1},
		{refusal(500, "OAUTH_019"), "has a fault", 3},
		{testkit.Answer(200, "<html>"), "not the expected JSON", 3},
		{testkit.Answer(200, "{}"), "without what was asked for", 1},
	} {
		r.Intercept("GET .*/task/", c.fault)
		if n := len(r.During(func() { r.Do(t, getTask(tokens)).Want(t, http.StatusOK, `"isError":true`, c.says) })); n != c.requests {
			t.Errorf("%q took %d requests, want %d", c.says, n, c.requests)
		}
	}
	r.Heal()
	r.Do(t, getTask(tokens)).Want(t, http.StatusOK, "Fix the login page")
}

func TestEachCodeForADeadTokenSignsOut(t *testing.T) {
	r := start(t)
	for _, code := range []string{"OAUTH_019", "OAUTH_021", "OAUTH_025", "OAUTH_077", "OAUTH_018"} {
		r.Heal()
		tokens := r.SignIn(t, "alice")
		r.Intercept("GET", refusal(http.StatusUnauthorized, code))
		r.Do(t, getTask(tokens)).Want(t, http.StatusUnauthorized)
		r.Heal()
		r.Do(t, getTask(tokens)).Want(t, http.StatusUnauthorized)
	}
}

// limited is a 429 from a ClickUp whose clock is an hour ahead of ours.
func limited(reset time.Duration) testkit.Fault {
	return func(w http.ResponseWriter, req *http.Request, next http.Handler) {
		now := time.Now().Add(time.Hour)
		w.Header().Set("Date", now.UTC().Format(http.TimeFormat))
		w.Header().Set("X-RateLimit-Reset", strconv.FormatInt(now.Add(reset).Unix(), 10))
		refusal(http.StatusTooManyRequests, "APP_002")(w, req, next)
	}
}

func TestARateLimitIsWaitedOutIfThereIsTime(t *testing.T) {
	r := start(t)
	r.Intercept("POST", limited(time.Second), 1)
	r.Call("comment_create", `{"list_id":"901","text":"Once"}`)
	r.Want(r.Call("comment_list", `{"list_id":"901"}`), fields{"items.text": "Once"})

	r.Intercept("GET", limited(90*time.Second))
	if n := len(r.During(func() { r.Fails("comment_list", `{"list_id":"901"}`, "Try again in 90 seconds") })); n != 1 {
		t.Errorf("a reset beyond the deadline took %d requests", n)
	}
}

func TestAWriteThatMayHaveHappenedIsNotRepeated(t *testing.T) {
	r := start(t)
	for _, f := range []testkit.Fault{testkit.HangUp, testkit.Answer(http.StatusBadGateway, "")} {
		r.Intercept("POST", testkit.AfterActing(f))
		r.Fails("message_send", `{"channel_id":"6-902-8","text":"A"}`, "outcome is unknown")
	}
	r.Want(r.Call("message_list", `{"channel_id":"6-902-8"}`), fields{"items.text": "A|A"})
}
