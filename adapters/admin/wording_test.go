package admin

import "testing"

func TestFiguresReadWell(t *testing.T) {
	for _, c := range [][2]string{
		{number(0), "0"}, {number(999), "999"}, {number(1000), "1,000"}, {number(12345678), "12,345,678"},
		{percent(attempts{Succeeded: 99_999, Failed: 1}), "99.9%"}, {percent(attempts{Succeeded: 3}), "100%"}, {percent(attempts{Failed: 3}), "0%"},
		{seconds(0.0004), "1 ms"}, {seconds(12.34), "12.3 s"}, {seconds(150), "2.5 min"},
	} {
		if got, want := c[0], c[1]; got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
