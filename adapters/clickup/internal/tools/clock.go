package tools

import (
	"context"
	"regexp"
	"strings"
	"sync"
	"time"
	_ "time/tzdata" // a container may have no zone files

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/api"
	"github.com/gatehouse/gatehouse/domain"
)

// clock reads and writes dates in a person's ClickUp time zone.
type clock struct{ zone *time.Location }

// zones holds each *time.Location that has been loaded, by name.
var zones sync.Map

// clock uses the profile that was read at sign-in, so it seldom costs a request. An unknown zone means UTC.
func (s *session) clock(ctx context.Context) (clock, error) {
	user, err := s.api.User(ctx)
	if zone, ok := zones.Load(user.Timezone); ok {
		return clock{zone.(*time.Location)}, err
	}
	zone, unknown := time.LoadLocation(user.Timezone)
	if unknown != nil {
		return clock{time.UTC}, err
	}
	zones.Store(user.Timezone, zone)
	return clock{zone}, err
}

// The hour of the day that a date without a time stands for.
const (
	startOfDay = 0
	allDay     = 4 // where ClickUp keeps a due date that has no time
	endOfDay   = 24
)

// moment is a date argument as ClickUp takes it. The zero value means that none was given.
type moment struct {
	millis api.Int
	timed  bool
}

var (
	relativeDays = map[string]int{"YESTERDAY": -1, "TODAY": 0, "TOMORROW": 1}
	endsInOffset = regexp.MustCompile(`T.*(Z|[+-]\d\d:?\d\d)$`)
)

// parse reads an ISO 8601 date or time, or "today", "tomorrow" or "yesterday".
func (c clock) parse(argument, text string, hour int) (moment, error) {
	if blank(text) {
		return moment{}, nil
	}
	iso := strings.Replace(strings.ToUpper(strings.TrimSpace(text)), " ", "T", 1)
	if days, ok := relativeDays[iso]; ok {
		iso = time.Now().In(c.zone).AddDate(0, 0, days).Format(time.DateOnly)
	}
	at, timed := c.parseTime(iso)
	if day, err := time.Parse(time.DateOnly, iso); err == nil {
		at = time.Date(day.Year(), day.Month(), day.Day(), hour, 0, 0, 0, c.zone)
	}
	if at.UnixMilli() <= 0 {
		return moment{}, invalid("%s must be an ISO 8601 date or time after 1970, not %q. It is now %s.",
			argument, domain.OneLine(text, 40), c.now())
	}
	return moment{api.Int(at.UnixMilli()), timed}, nil
}

func (c clock) parseTime(iso string) (time.Time, bool) {
	offsets := []string{""}
	if endsInOffset.MatchString(iso) {
		offsets = []string{"Z07:00", "Z0700"}
	}
	for _, offset := range offsets {
		for _, layout := range []string{"2006-01-02T15:04:05", "2006-01-02T15:04"} {
			if at, err := time.ParseInLocation(layout+offset, iso, c.zone); err == nil {
				return at, true
			}
		}
	}
	return time.Time{}, false
}

func (c clock) now() string { return time.Now().In(c.zone).Format(time.RFC3339) }

// instant writes a time with its offset, and nothing for zero.
func (c clock) instant(millis api.Int) string {
	if millis == 0 {
		return ""
	}
	return millis.Time().In(c.zone).Format(time.RFC3339)
}

// date is [clock.instant] for a due date and the like, which shows no time if it was set without one.
func (c clock) date(millis api.Int) string {
	at := millis.Time().In(c.zone)
	if hour, minute, second := at.Clock(); millis != 0 && hour == allDay && minute+second == 0 {
		return at.Format(time.DateOnly)
	}
	return c.instant(millis)
}
