package tools

import (
	"errors"
	"net/url"
	"strings"
	"testing"

	"github.com/gatehouse/gatehouse/domain"
)

var taskRefs = map[string]taskRef{
	"86a0001":     {id: "86a0001"},
	"dev-12":      {id: "dev-12", custom: true},
	"9001/DEV-12": {id: "DEV-12", workspace: "9001", custom: true},
	"https://app.clickup.com/t/9001/86a0001#x": {id: "86a0001", workspace: "9001"},
	"https://app.clickup.com/9001/v/l/901":     {},
	"https://notclickup.com/t/86a0001":         {},
	"86a0001/comment":                          {},
	"86a0001?team_id=1":                        {},
	"..":                                       {},
	"":                                         {},
}

func TestParseTaskRef(t *testing.T) {
	for text, want := range taskRefs {
		if got, err := parseTaskRef(text); got != want || (err != nil) != (want == taskRef{}) {
			t.Errorf("%q gave %+v, %v; want %+v", text, got, err, want)
		}
	}
}

func FuzzTaskRef(f *testing.F) {
	for text := range taskRefs {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		ref, err := parseTaskRef(text)
		if errors.Is(err, domain.ErrInvalid) {
			return
		}
		id := string(ref.id)
		if id == "" || url.QueryEscape(id) != id || strings.Contains(id, ".") || ref.workspace != "" && !ref.workspace.Numeric() {
			t.Fatalf("%q gave %+v, %v", text, ref, err)
		}
		link := "https://app.clickup.com/t/" + strings.TrimPrefix(string(ref.workspace)+"/"+id, "/")
		if again, err := parseTaskRef(link); again != ref {
			t.Fatalf("%q gave %+v, but its URL gave %+v, %v", text, ref, again, err)
		}
	})
}
