package tools

import (
	"regexp"
	"strings"
	"time"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/api"
	"github.com/gatehouse/gatehouse/domain"
)

var (
	spelledUnit     = regexp.MustCompile(`(?:(h)(?:ours?|rs?)|(m)in(?:ute)?s?|(s)ec(?:ond)?s?)`)
	hoursAndMinutes = regexp.MustCompile(`^(\d+):([0-5]\d)$`)
)

// parseDuration reads "1h30m", "1.5 hours", "90 min" or "1:30" as milliseconds. Blank is zero.
// It takes no bare number and no days, whose length people do not agree on.
func parseDuration(argument, text string) (api.Int, error) {
	if blank(text) {
		return 0, nil
	}
	compact := spelledUnit.ReplaceAllString(strings.ReplaceAll(fold(text), " ", ""), "$1$2$3")
	duration, err := time.ParseDuration(hoursAndMinutes.ReplaceAllString(compact, "${1}h${2}m"))
	if err != nil || duration < 0 {
		return 0, invalid("%s must be in hours and minutes, such as 1h30m, not %q.", argument, domain.OneLine(text, 40))
	}
	return api.Int(duration.Milliseconds()), nil
}

// showDuration writes milliseconds as "1h30m", to the second, and nothing for zero.
func showDuration(millis api.Int) string {
	if millis == 0 {
		return ""
	}
	text := (time.Duration(millis) * time.Millisecond).Round(time.Second).String()
	return strings.Replace(strings.Replace(text, "m0s", "m", 1), "h0m", "h", 1)
}
