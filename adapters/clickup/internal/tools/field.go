package tools

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/api"
	"github.com/gatehouse/gatehouse/adapters/toolkit"
)

// inPlace holds the arguments that narrow a tool to a part of a workspace.
type inPlace struct {
	List   string `json:"list_id,omitempty" jsonschema:"Id or name, as for folders and spaces."`
	Folder string `json:"folder_id,omitempty"`
	Space  string `json:"space_id,omitempty"`
	inWorkspace
}

func fieldList() tool {
	type definition struct {
		api.Named
		Type     string   `json:"type"`
		Required bool     `json:"required,omitempty"`
		Options  []string `json:"options,omitempty"`
	}
	type output struct {
		Fields    []definition `json:"fields"`
		TaskTypes []api.Named  `json:"task_types,omitempty"`
	}
	return toolkit.New(toolkit.Spec{
		Name: "clickup_field_list", Title: "List custom fields", Effect: toolkit.Reads,
		Description: "Custom fields and their options. A list gives all that its tasks have; other places omit those defined lower down. " +
			"With no list, folder or space, it also gives task types.",
	}, func(ctx context.Context, s *session, in inPlace) (out output, _ error) {
		at, err := s.site(ctx, in.Space, in.Folder, in.List)
		if err != nil {
			return out, err
		}
		scope := api.FieldScope{Space: at.space, Folder: at.folder, List: at.list}
		if at == (site{}) {
			workspace, err := s.workspace(ctx, in.Workspace)
			if err != nil {
				return out, err
			}
			scope.Workspace = workspace.ID
			if out.TaskTypes, err = s.api.Fresh().TaskTypes(ctx, workspace.ID); err != nil {
				return out, err
			}
		}
		fields, err := s.api.Fresh().Fields(ctx, scope)
		out.Fields = each(fields, func(f api.Field) definition {
			return definition{f.Named, f.Type, f.Required, each(f.Config.Options, api.FieldOption.Title)}
		})
		return out, err
	})
}

func fieldHandle(f api.Field) handle { return handle{id: f.ID, name: f.Name, note: f.Type} }

func findField(ctx context.Context, clickup api.Client, in api.FieldScope, reference string) (api.Field, error) {
	fields, err := clickup.Fields(ctx, in)
	if err != nil {
		return api.Field{}, err
	}
	return pick("custom field", reference, fields, fieldHandle)
}

// fieldParts plans a request for each field. The task itself says which fields it has.
func (s *session) fieldParts(ctx context.Context, to target, task api.Task, entries []fieldEntry, cleared []string) (parts []part, _ error) {
	var seen []api.ID
	for i, entry := range slices.Concat(entries, each(cleared, func(name string) fieldEntry { return fieldEntry{Field: name} })) {
		field, err := pick("custom field", entry.Field, task.Fields, fieldHandle)
		if err != nil {
			return nil, err
		}
		if slices.Contains(seen, field.ID) {
			return nil, invalid("The field %q is given twice.", field.Name)
		}
		seen = append(seen, field.ID)
		if i >= len(entries) {
			parts = append(parts, part{"clear " + field.Name, func(ctx context.Context) error { return s.api.ClearField(ctx, task.ID, field.ID) }})
			continue
		}
		value, err := s.fieldValue(ctx, to, field, entry)
		if err != nil {
			return nil, err
		}
		parts = append(parts, part{"set " + field.Name, func(ctx context.Context) error { return s.api.SetField(ctx, task.ID, value) }})
	}
	return parts, nil
}

// shownField is a value in the form in which it can be written again.
type shownField struct {
	Name   string   `json:"field"`
	Value  string   `json:"value,omitempty"`
	Values []string `json:"values,omitempty"`
}

const fieldBytes = 5_000

func (c clock) fieldsOf(t api.Task) (shown []shownField) {
	for _, f := range t.Fields {
		if !f.Empty() {
			shown = append(shown, c.showField(f))
		}
	}
	return shown
}

func (c clock) showField(f api.Field) shownField {
	shown := shownField{Name: f.Name}
	option := func(id api.ID) string { // a drop-down reads back as its option's position, and labels as ids
		i := slices.IndexFunc(f.Config.Options, func(o api.FieldOption) bool { return o.ID == id || o.Index == id })
		if i < 0 {
			return string(id)
		}
		return f.Config.Options[i].Title()
	}
	switch f.Type {
	case "drop_down":
		shown.Value = option(valueAs[api.ID](f))
	case "labels":
		shown.Values = each(valueAs[[]api.ID](f), option)
	case "date":
		shown.Value = c.date(valueAs[api.Int](f))
	case "users":
		shown.Values = each(valueAs[[]api.User](f), api.User.Label)
	case "tasks", "list_relationship":
		shown.Values = each(valueAs[[]api.Named](f), api.Named.Key)
	case "attachment":
		shown.Values = each(valueAs[[]api.Attachment](f), func(a api.Attachment) string { return a.Title })
	default:
		parts := valueAs[struct {
			Current api.ID
			Percent api.ID `json:"percent_complete"`
			Address api.ID `json:"formatted_address"`
		}](f)
		shown.Value = string(cmp.Or(valueAs[api.ID](f), parts.Current, parts.Percent, parts.Address))
	}
	if shown.Value == "" && len(shown.Values) == 0 {
		shown.Value = string(f.Value)
	}
	if start, more := toolkit.Excerpt(shown.Value, 0, fieldBytes); more > 0 {
		shown.Value = start + "… (cut short)"
	}
	return shown
}

// valueAs reads as much of a field's value as fits the type.
func valueAs[T any](f api.Field) (value T) {
	_ = json.Unmarshal(f.Value, &value)
	return value
}
