package api

import (
	"cmp"
	"context"
	"encoding/json"
	"net/http"
)

// Field is a custom field. On a task it also has a value, in a shape that depends on its type.
type Field struct {
	Named
	Type     string
	Required bool
	Config   struct {
		Options []FieldOption
		// Count is a rating's highest value.
		Count Int
	} `json:"type_config"`
	Value json.RawMessage
}

// FieldOption is a choice in a drop-down, which gives it a name, or among labels, which give it a label.
type FieldOption struct {
	ID          ID
	Name, Label string
	Index       ID `json:"orderindex"`
}

// Title returns whichever of the name and the label the option has.
func (o FieldOption) Title() string { return cmp.Or(o.Name, o.Label) }

// Empty reports whether the field has no value.
func (f Field) Empty() bool {
	value := string(f.Value)
	return value == "" || value == "null" || value == "[]" || value == `""`
}

// FieldScope is where fields are defined. Those of a list include the ones it inherits.
type FieldScope struct{ Workspace, Space, Folder, List ID }

// Fields looks up the fields of the narrowest place in the scope.
func (c Client) Fields(ctx context.Context, in FieldScope) ([]Field, error) {
	from := at("/v2/team/{workspace_id}/field", in.Workspace)
	switch {
	case in.List != "":
		from = at("/v2/list/{list_id}/field", in.List)
	case in.Folder != "":
		from = at("/v2/folder/{folder_id}/field", in.Folder)
	case in.Space != "":
		from = at("/v2/space/{space_id}/field", in.Space)
	}
	reply, err := lookup[struct{ Fields list[Field] }](ctx, c, from, briefly)
	return reply.Fields, err
}

// FieldValue is a value to store. Its shape depends on the field's type.
type FieldValue struct {
	Field   ID              `json:"id,omitempty"`
	Value   any             `json:"value"`
	Options map[string]bool `json:"value_options,omitempty"`
}

const fieldPath = taskPath + "/field/{field_id}"

// SetField stores a value on a task.
func (c Client) SetField(ctx context.Context, task ID, value FieldValue) error {
	return c.change(ctx, http.MethodPost, at(fieldPath, task, value.Field), FieldValue{Value: value.Value, Options: value.Options})
}

// ClearField removes a value from a task.
func (c Client) ClearField(ctx context.Context, task, field ID) error {
	return c.change(ctx, http.MethodDelete, at(fieldPath, task, field), nil)
}
