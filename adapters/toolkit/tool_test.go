package toolkit_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/gatehouse/gatehouse/adapters/toolkit"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
)

type paging struct {
	Limit int `json:"limit,omitempty" min:"1" max:"1000000"`
}

type field struct {
	Name string `json:"name"`
}

type input struct {
	ID string `json:"id" jsonschema:"The id." max:"20"`
	paging
	Count  int64    `json:"count,omitempty"`
	Cost   float64  `json:"cost,omitempty"`
	Done   *bool    `json:"done,omitempty"`
	Note   *string  `json:"note,omitempty"`
	Order  string   `json:"order,omitempty" enum:"asc,desc"`
	Tags   []string `json:"tags,omitempty" enum:"a,b" max:"2"`
	Fields []field  `json:"fields,omitempty"`
}

func echo[In any](effect toolkit.Effect) toolkit.Tool[domain.Caller] {
	return toolkit.New(toolkit.Spec{Name: "echo", Effect: effect}, func(_ context.Context, _ domain.Caller, in In) (In, error) { return in, nil })
}

func open(caller domain.Caller) domain.Caller { return caller }

func serve(t *testing.T, tool toolkit.Tool[domain.Caller]) (ports.MCPToolset, domain.Tool) {
	t.Helper()
	set, err := toolkit.NewToolset(open, tool)
	if err != nil {
		t.Fatal(err)
	}
	listed, err := set.Tools(t.Context(), domain.Caller{})
	if err != nil || len(listed) != 1 {
		t.Fatalf("listed %v, %v", listed, err)
	}
	return set, listed[0]
}

func TestArgumentsAreReadLeniently(t *testing.T) {
	set, _ := serve(t, echo[input](toolkit.Reads))
	for given, want := range map[string]string{
		`"id":12345678901234567890`:                    `"id":"12345678901234567890"`,
		`"id":"<&>","limit":" 5 ","cost":"1.5"`:        `"id":"<&>","limit":5,"cost":1.5`,
		`"id":"1","count":9007199254740993.0`:          `"id":"1","count":9007199254740993`,
		`"id":"1","limit":5.00,"count":1e3`:            `"id":"1","limit":5,"count":1000`,
		`"id":"1","done":"False","note":""`:            `"id":"1","done":false,"note":""`,
		`"id":"1","limit":"","order":"","note":null`:   `"id":"1"`,
		`"id":"1","order":" DESC","tags":"A"`:          `"id":"1","order":"desc","tags":["a"]`,
		`"id":"éééééééééééééé","fields":{"name":true}`: `"id":"éééééééééééééé","fields":[{"name":"true"}]`,
	} {
		got, err := set.Call(t.Context(), domain.Caller{}, "echo", json.RawMessage("{"+given+"}"))
		if err != nil || !reflect.DeepEqual(got, domain.TextResult("{"+want+"}")) {
			t.Errorf("%s gave %+v, %v", given, got, err)
		}
	}
}

func TestBadArgumentsAreNamed(t *testing.T) {
	set, _ := serve(t, echo[input](toolkit.Reads))
	for given, want := range map[string]string{
		``:                               "id is required",
		`null`:                           "id is required",
		`{"id":""}`:                      "id is required",
		`[]`:                             "must be a JSON object",
		`{"ID":"1"}`:                     `no argument "ID". The arguments are: cost, count,`,
		`{"id":["1"]}`:                   "id must be a single string",
		`{"id":"123456789012345678901"}`: "id must be at most 20 characters, not 21",
		`{"limit":0}`:                    "limit must be at least 1, not 0",
		`{"limit":2000000}`:              "limit must be at most 1000000, not 2000000",
		`{"limit":1.5}`:                  "limit must be a whole number",
		`{"count":1e30}`:                 "count must be a whole number",
		`{"cost":"NaN"}`:                 "cost must be a number",
		`{"done":"maybe"}`:               "done must be true or false",
		`{"tags":["a","c"]}`:             "tags[1] must be one of: a, b",
		`{"tags":["a","b","a"]}`:         "tags must be at most 2 items",
		`{"fields":[null]}`:              "fields[0] must be an object",
		`{"fields":[{}]}`:                "fields[0].name is required",
		`{"fields":[{"x":1}]}`:           `no argument "fields[0].x"`,
	} {
		_, err := set.Call(t.Context(), domain.Caller{}, "echo", json.RawMessage(given))
		if !errors.Is(err, domain.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q", given, err, want)
		}
	}
	if _, err := set.Call(t.Context(), domain.Caller{}, "other", nil); !errors.Is(err, domain.ErrNotFound) {
		t.Errorf("an unknown tool gave %v", err)
	}
}

func TestSchemaComesFromTheTags(t *testing.T) {
	const want = `{"type":"object","properties":{` +
		`"id":{"type":"string","description":"The id.","maxLength":20},` +
		`"limit":{"type":"integer","minimum":1,"maximum":1000000},` +
		`"count":{"type":"integer"},"cost":{"type":"number"},"done":{"type":"boolean"},"note":{"type":"string"},` +
		`"order":{"type":"string","enum":["asc","desc"]},` +
		`"tags":{"type":"array","items":{"type":"string","enum":["a","b"]},"maxItems":2},` +
		`"fields":{"type":"array","items":{"type":"object","properties":{"name":{"type":"string"}},"required":["name"]}}` +
		`},"required":["id"]}`
	if _, tool := serve(t, echo[input](toolkit.Reads)); string(tool.InputSchema) != want {
		t.Errorf("got  %s\nwant %s", tool.InputSchema, want)
	}
	if _, tool := serve(t, echo[struct{}](toolkit.Reads)); string(tool.InputSchema) != `{"type":"object","properties":{}}` {
		t.Errorf("no arguments gave %s", tool.InputSchema)
	}
}

func TestHintsFollowTheEffect(t *testing.T) {
	for effect, want := range map[toolkit.Effect]struct{ readOnly, destructive bool }{
		toolkit.Reads: {readOnly: true}, toolkit.Adds: {},
		toolkit.Changes: {destructive: true}, toolkit.Irreversible: {destructive: true}, 0: {destructive: true},
	} {
		if _, tool := serve(t, echo[field](effect)); tool.Hints.ReadOnly != want.readOnly || *tool.Hints.Destructive != want.destructive {
			t.Errorf("effect %d gave %+v, want %+v", effect, tool.Hints, want)
		}
	}
}

func TestUnusableToolsAreRefused(t *testing.T) {
	type badBound struct {
		N int `max:"many"`
	}
	for want, tools := range map[string][]toolkit.Tool[domain.Caller]{
		"must be a struct":         {echo[string](toolkit.Reads)},
		"too open":                 {echo[struct{ M map[string]string }](toolkit.Reads)},
		`"many"`:                   {echo[badBound](toolkit.Reads)},
		"two tools are named echo": {echo[field](toolkit.Reads), echo[paging](toolkit.Reads)},
	} {
		if _, err := toolkit.NewToolset(open, tools...); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
