package sandbox

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

type field struct {
	id, name, kind string
	in             *place
	options        []string
	// taskKind, unless zero, is the only task type that can have a value.
	taskKind int64
}

func (a *account) nextUUID() string { return fmt.Sprintf("00000000-0000-4000-8000-%012d", a.nextID()) }

func (a *account) addField(in *place, name, kind string, options ...string) *field {
	f := &field{id: a.nextUUID(), name: name, kind: kind, in: in, options: options}
	a.fields = append(a.fields, f)
	return f
}

func (f *field) optionID(i int) string { return fmt.Sprintf("%08d%s", i+1, f.id[8:]) }

func (f *field) optionIndex(id any) int {
	for i := range f.options {
		if id == f.optionID(i) {
			return i
		}
	}
	return -1
}

func (f *field) render() object {
	config := object{}
	if f.kind == "emoji" {
		config["count"] = 5
	}
	var options []object
	for i, name := range f.options {
		if f.kind == "labels" {
			options = append(options, object{"id": f.optionID(i), "label": name, "color": nil})
		} else {
			options = append(options, object{"id": f.optionID(i), "name": name, "color": nil, "orderindex": i})
		}
		config["options"] = options
	}
	return object{"id": f.id, "name": f.name, "type": f.kind, "type_config": config, "date_created": "1767225600000", "hide_from_guests": false, "required": false}
}

// fieldsAt returns those defined at a place or above it.
func (a *account) fieldsAt(p *place) []*field {
	return where(a.fields, func(f *field) bool { return p.within(f.in.kind) == f.in })
}

func (c *call) listFields(p *place) any {
	return object{"fields": each(c.fieldsAt(p), (*field).render)}
}

// incident is the one task type that the sample workspaces add to ClickUp's own.
const incident = 1001

func (*call) listTaskTypes(*place) any {
	return object{"custom_items": []object{{"id": incident, "name": "Incident"}}}
}

// renderValues gives most values in another shape than they were written in.
func (a *account) renderValues(t *task) []object {
	return each(a.fieldsAt(t.list), func(f *field) object {
		rendered := f.render()
		switch value := t.values[f.id].(type) {
		case nil:
		case float64:
			rendered["value"] = strconv.FormatFloat(value, 'f', -1, 64)
		case bool:
			rendered["value"] = strconv.FormatBool(value)
		case []*person:
			rendered["value"] = each(value, (*person).render)
		case []*task:
			rendered["value"] = each(value, func(t *task) object { return object{"id": t.id, "name": t.name} })
		default:
			if rendered["value"] = value; f.kind == "drop_down" {
				rendered["value"] = f.optionIndex(value)
			}
		}
		return rendered
	})
}

type fieldInput struct {
	ID      string
	Value   json.RawMessage
	Options struct{ Time bool } `json:"value_options"`
}

func as[T any](raw json.RawMessage) (value T, ok bool) {
	ok = json.Unmarshal(raw, &value) == nil
	return value, ok
}

// storeValue reports whether the task has the field, and the value has the shape that the field takes.
func (a *account) storeValue(t *task, in fieldInput) (ok bool) {
	f := first(a.fieldsAt(t.list), func(f *field) bool { return f.id == in.ID })
	if f == nil || f.taskKind != 0 && f.taskKind != t.kind {
		return false
	}
	var value any
	switch f.kind {
	case "text", "short_text", "url", "email", "phone":
		value, ok = as[string](in.Value)
	case "number", "currency", "emoji":
		value, ok = as[float64](in.Value)
	case "checkbox":
		value, ok = as[bool](in.Value)
	case "manual_progress", "location":
		value, ok = as[object](in.Value)
	case "date":
		millis, valid := as[int64](in.Value)
		value, ok = float64(a.storedDate(millis, in.Options.Time)), valid
	case "drop_down":
		id, _ := as[string](in.Value)
		value, ok = id, f.optionIndex(id) >= 0
	case "labels":
		ids, valid := as[[]string](in.Value)
		value, ok = ids, valid && !slices.ContainsFunc(ids, func(id string) bool { return f.optionIndex(id) < 0 })
	case "users":
		change, valid := as[delta[int64]](in.Value)
		current, _ := t.values[f.id].([]*person)
		value, ok = a.applyDelta(current, change), valid
	case "tasks":
		change, valid := as[delta[string]](in.Value)
		current, _ := t.values[f.id].([]*task)
		value, ok = where(a.tasks, func(t *task) bool {
			return (slices.Contains(current, t) || slices.Contains(change.Add, t.id)) && !slices.Contains(change.Rem, t.id)
		}), valid
	}
	if ok {
		t.values[f.id] = value
	}
	return ok
}

func (c *call) setField(t *task) any {
	in := fieldInput{ID: c.PathValue("field")}
	if !c.adding() {
		delete(t.values, in.ID)
	} else if !c.decode(&in) || !c.storeValue(t, in) {
		return invalid("Value is not valid for this field and task type")
	}
	return object{}
}

type fieldCondition struct {
	Field    string `json:"field_id"`
	Operator string
	Value    any
}

func (f fieldCondition) holds(t *task) bool {
	value := t.values[f.Field]
	text, wanted := fmt.Sprint(value), fmt.Sprint(f.Value)
	number, _ := value.(float64)
	bound, _ := f.Value.(float64)
	_, isText := value.(string)
	equal := text == wanted || isText && strings.Contains(text, wanted)
	members, _ := value.([]string)
	if people, ok := value.([]*person); ok {
		members = each(people, func(p *person) string { return fmt.Sprint(p.id) })
	}
	among := overlap(members, strings.Fields(strings.Trim(wanted, "[]")))
	return map[string]bool{
		"IS NULL": value == nil, "IS NOT NULL": value != nil, "=": equal, "!=": !equal, "==": text == wanted, "!==": text != wanted,
		"<": value != nil && number < bound, ">": value != nil && number > bound, "ANY": among, "NOT ANY": !among,
	}[f.Operator]
}
