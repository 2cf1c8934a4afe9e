// Package isotime reads ISO 8601 dates and times as models write them.
package isotime

import (
	"strings"
	"time"

	"github.com/gatehouse/gatehouse/domain"
)

// Which moment of its day, in UTC, a date without a time stands for.
const (
	StartOfDay = time.Duration(0)
	Noon       = 12 * time.Hour // the same date in nearly every time zone
	EndOfDay   = 24*time.Hour - time.Millisecond
)

// Parse reads the named argument. A time without an offset is in UTC, and blank text is the zero time.
func Parse(argument, text string, timeOfDay time.Duration) (time.Time, error) {
	if strings.TrimSpace(text) == "" {
		return time.Time{}, nil
	}
	t, ok := parse(strings.Replace(strings.ToUpper(strings.TrimSpace(text)), " ", "T", 1), timeOfDay)
	if !ok || t.Year() < 1970 || t.Year() > 9000 {
		return time.Time{}, domain.ErrInvalid.Withf("The argument %s must be an ISO 8601 date or time from 1970 on, not %q. It is now %s.",
			argument, domain.OneLine(text, 40), time.Now().UTC().Format(time.RFC3339))
	}
	return t, nil
}

func parse(text string, timeOfDay time.Duration) (time.Time, bool) {
	if day, err := time.Parse(time.DateOnly, text); err == nil {
		return day.Add(timeOfDay), true
	}
	for _, clock := range []string{"15:04:05", "15:04"} {
		for _, zone := range []string{"Z07:00", "Z0700", "Z07", ""} {
			if t, err := time.Parse(time.DateOnly+"T"+clock+zone, text); err == nil {
				return t.UTC(), true
			}
		}
	}
	return time.Time{}, false
}
