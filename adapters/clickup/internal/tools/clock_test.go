package tools

import (
	"testing"
	"time"
)

func TestClockKeepsToTheCalendarWhenTheOffsetChanges(t *testing.T) {
	zone, err := time.LoadLocation("America/Los_Angeles")
	if err != nil {
		t.Fatal(err)
	}
	c := clock{zone}
	for _, test := range []struct {
		text string
		hour int
		want string
	}{
		{"2030-03-10", startOfDay, "2030-03-10T00:00:00-08:00"},
		{"2030-03-10", allDay, "2030-03-10"},
		{"2030-03-10", endOfDay, "2030-03-11T00:00:00-07:00"},
		{" 2030-11-03 12:00 ", allDay, "2030-11-03T12:00:00-08:00"},
		{"2030-07-01t12:00:00.250+0200", allDay, "2030-07-01T03:00:00-07:00"},
		{"2030-02-30", allDay, ""},
		{"1893499200000", allDay, ""},
		{"1969-01-01", allDay, ""},
	} {
		at, err := c.parse("date", test.text, test.hour)
		if got := c.date(at.millis); got != test.want || (err != nil) != (test.want == "") {
			t.Errorf("%q at hour %d gave %q, %v; want %q", test.text, test.hour, got, err, test.want)
		}
	}
}
