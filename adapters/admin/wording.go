package admin

import (
	"cmp"
	"fmt"
	"html/template"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/gatehouse/gatehouse/domain"
)

// wording is how the page writes the report's values.
var wording = template.FuncMap{"number": number, "percent": percent, "seconds": seconds, "client": client, "step": step, "happened": happened}

func number(n int) string {
	digits := strconv.Itoa(n)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// percent rounds down, so that 100% means that nothing failed.
func percent(a attempts) string {
	return strconv.FormatFloat(float64(a.Succeeded*1000/a.Total())/10, 'f', -1, 64) + "%"
}

func seconds(s float64) string {
	switch {
	case s < 1:
		return fmt.Sprintf("%.0f ms", math.Ceil(s*1000))
	case s < time.Minute.Seconds():
		return fmt.Sprintf("%.1f s", s)
	}
	return fmt.Sprintf("%.1f min", s/time.Minute.Seconds())
}

// client returns the best that an event has to say who it was.
func client(e domain.Event) string {
	switch e.ClientID {
	case domain.SessionClientID:
		return "Session token"
	case string(domain.PurposeAccount):
		return "Account page"
	}
	if e.Type == domain.EventAdminAction {
		return cmp.Or(e.Details.ClientName, e.ClientID, "Operator")
	}
	return cmp.Or(e.Details.ClientName, e.ClientID, e.UserAgent, "Unknown client")
}

var stepNames = map[domain.Step]string{
	domain.StepRequest:   "MCP request",
	domain.StepRegister:  "Registration",
	domain.StepAuthorize: "Authorization",
	domain.StepConsent:   "Consent page",
	domain.StepProvider:  "Provider sign-in",
	domain.StepToken:     "Code exchange",
	domain.StepRefresh:   "Refresh",
	domain.StepBearer:    "Access token",
	domain.StepRevoke:    "Revocation",
	domain.StepInspect:   "Introspection",
}

// step names where a failure happened, or else what it was.
func step(e domain.Event) string { return cmp.Or(stepNames[e.Details.Step], happened(e)) }

var eventNames = map[domain.EventType]string{
	domain.EventAuthSuccess: "Signed in",
	domain.EventAuthFailure: "Sign-in failed",
}

func happened(e domain.Event) string {
	words := strings.ReplaceAll(string(e.Type), "_", " ")
	return cmp.Or(eventNames[e.Type], strings.ToUpper(words[:1])+words[1:])
}
