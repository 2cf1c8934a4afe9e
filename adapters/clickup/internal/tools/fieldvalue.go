package tools

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/api"
)

// fieldEntry is a custom field's value as a person would say it.
type fieldEntry struct {
	Field  string   `json:"field"`
	Value  string   `json:"value,omitempty"`
	Values []string `json:"values,omitempty" max:"50" jsonschema:"The whole set, for labels, people and tasks."`
}

// fieldValue puts an entry in the shape that the field's type wants. The field holds the task's current value, if it has one.
func (s *session) fieldValue(ctx context.Context, to target, f api.Field, entry fieldEntry) (out api.FieldValue, err error) {
	out.Field = f.ID
	given := slices.DeleteFunc(append([]string{entry.Value}, entry.Values...), blank)
	if len(given) == 0 {
		return out, invalid("The field %q needs a value. To empty a field, name it in clear.", f.Name)
	}
	switch f.Type {
	case "labels":
		out.Value, err = tryEach(given, func(name string) (api.ID, error) { return optionID(f, name) })
		return out, err
	case "users":
		wanted, err := s.people(ctx, to.workspace, given)
		out.Value = api.Delta[json.Number]{Add: each(wanted, api.ID.Number), Remove: each(unwanted(f, wanted), api.ID.Number)}
		return out, err
	case "tasks", "list_relationship":
		wanted, err := s.taskIDs(ctx, given)
		out.Value = api.Delta[api.ID]{Add: wanted, Remove: unwanted(f, wanted)}
		return out, err
	}
	if len(given) > 1 {
		return out, invalid("The field %q takes one value.", f.Name)
	}
	if f.Type == "date" {
		at, err := to.parse(strconv.Quote(f.Name), given[0], allDay)
		out.Value, out.Options = at.millis, map[string]bool{"time": at.timed}
		return out, err
	}
	out.Value, err = singleValue(f, given[0])
	return out, err
}

// unwanted returns what a field of people or tasks holds now and should not.
func unwanted(f api.Field, wanted []api.ID) []api.ID {
	current := each(valueAs[[]api.Named](f), func(n api.Named) api.ID { return n.ID })
	return slices.DeleteFunc(current, func(id api.ID) bool { return slices.Contains(wanted, id) })
}

func optionID(f api.Field, name string) (api.ID, error) {
	option, err := pick("option of "+f.Name, name, f.Config.Options, func(o api.FieldOption) handle { return handle{id: o.ID, name: o.Title()} })
	return option.ID, err
}

var truths = map[string]bool{"true": true, "yes": true, "false": false, "no": false}

func singleValue(f api.Field, text string) (any, error) {
	must := func(value any, ok bool, what string) (any, error) {
		if !ok {
			return nil, invalid("The field %q takes %s, not %.60q.", f.Name, what, text)
		}
		return value, nil
	}
	number, err := finite(text)
	switch f.Type {
	case "text", "short_text", "url", "email", "phone":
		return text, nil
	case "drop_down":
		return optionID(f, text)
	case "number", "currency":
		return must(number, err == nil, "a plain number")
	case "manual_progress":
		return must(map[string]float64{"current": number}, err == nil, "a plain number")
	case "emoji":
		ok := err == nil && number == math.Trunc(number) && number >= 0 && number <= float64(f.Config.Count)
		return must(number, ok, "a whole number from 0 to "+strconv.Itoa(int(f.Config.Count)))
	case "checkbox":
		truth, ok := truths[fold(text)]
		return must(truth, ok, "true or false")
	case "location":
		place, err := locationValue(text)
		return must(place, err == nil, "latitude, longitude, address")
	}
	return nil, invalid("The field %q is of type %s, which cannot be set here.", f.Name, f.Type)
}

func finite(text string) (float64, error) {
	number, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if math.IsNaN(number) || math.IsInf(number, 0) {
		return 0, strconv.ErrRange
	}
	return number, err
}

func locationValue(text string) (map[string]any, error) {
	first, rest, _ := strings.Cut(text, ",")
	second, address, _ := strings.Cut(rest, ",")
	lat, latErr := finite(first)
	lng, lngErr := finite(second)
	return map[string]any{"location": map[string]float64{"lat": lat, "lng": lng}, "formatted_address": strings.TrimSpace(address)}, errors.Join(latErr, lngErr)
}
