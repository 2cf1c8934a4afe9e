package dashboard

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

// metric returns the value of a series, written as the exposition writes it.
func (d deployment) metric(t *testing.T, series string) float64 {
	t.Helper()
	_, rest, _ := strings.Cut(d.get(t, "/metrics", "\n"+series+" "), "\n"+series+" ")
	text, _, _ := strings.Cut(rest, "\n")
	value, err := strconv.ParseFloat(text, 64)
	testkit.Check(t, err)
	return value
}

func TestMetricsCountRealTrafficAndNameNobody(t *testing.T) {
	t.Parallel()
	d := start(t, testkit.Options{})
	tokens := d.Refresh(t, d.flow(t, "Private name").Tokens(t, "alice"))
	for i := range 3 {
		d.Do(t, testkit.CallTool(tokens.Access, "clickup_user_get", ""))
		d.Do(t, testkit.CallTool(tokens.Access, fmt.Sprint("made_up_", i), ""))
	}
	d.Do(t, testkit.CallTool(tokens.Access, "clickup_user_get", "[]"))

	for series, value := range map[string]float64{
		`gatehouse_events_total{outcome="ok",step="",type="token_issued"}`:    1,
		`gatehouse_events_total{outcome="ok",step="",type="token_refreshed"}`: 1,
		`gatehouse_time_to_token_seconds_count`:                               1,
		`gatehouse_tool_calls_total{outcome="ok",tool="clickup_user_get"}`:    3,
		`gatehouse_tool_calls_total{outcome="not_found",tool="(other)"}`:      3,
		`gatehouse_tool_call_duration_seconds_count{tool="clickup_user_get"}`: 4,
		`gatehouse_active_tokens`:                                             2,
		`gatehouse_active_connections`:                                        1,
		`gatehouse_store_up`:                                                  1,
	} {
		want(t, series, d.metric(t, series), value)
	}
	all := d.get(t, "/metrics", "go_goroutines", "gatehouse_build_info")
	for _, text := range []string{"made_up", "Private name", tokens.Client.ID, "127.0.0.1"} {
		if strings.Contains(all, text) {
			t.Errorf("the metrics hold %q", text)
		}
	}
}
