package toolkit

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/google/jsonschema-go/jsonschema"
)

// schemaFor infers a schema and narrows it to what every client accepts:
// one type per value, no references, no boolean schemas and no free-form objects.
func schemaFor[In any]() (*jsonschema.Schema, error) {
	t := reflect.TypeFor[In]()
	if t.Kind() != reflect.Struct {
		return nil, errors.New("its input must be a struct")
	}
	schema, err := jsonschema.ForType(t, nil)
	if err != nil {
		return nil, err
	}
	return schema, narrow(schema, t)
}

func narrow(schema *jsonschema.Schema, t reflect.Type) error {
	for t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	if types := slices.DeleteFunc(schema.Types, func(name string) bool { return name == "null" }); len(types) == 1 {
		schema.Type = types[0]
	}
	schema.Types, schema.AdditionalProperties = nil, nil
	switch {
	case schema.Type == "" || t.Kind() == reflect.Map:
		return fmt.Errorf("%s is too open for some clients; use a struct, a list or a string", t)
	case schema.Type == "array":
		return narrow(schema.Items, t.Elem())
	case schema.Type == "object":
		return narrowFields(schema, t)
	}
	return nil
}

func narrowFields(schema *jsonschema.Schema, t reflect.Type) error {
	if schema.Properties == nil {
		schema.Properties = map[string]*jsonschema.Schema{}
	}
	for _, field := range reflect.VisibleFields(t) {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		property, ok := schema.Properties[cmp.Or(name, field.Name)]
		if !ok {
			continue
		}
		if err := errors.Join(narrow(property, field.Type), constrain(property, field.Tag)); err != nil {
			return fmt.Errorf("%s: %w", field.Name, err)
		}
	}
	return nil
}

func constrain(property *jsonschema.Schema, tag reflect.StructTag) error {
	if choices, ok := tag.Lookup("enum"); ok {
		target := cmp.Or(property.Items, property)
		for choice := range strings.SplitSeq(choices, ",") {
			target.Enum = append(target.Enum, choice)
		}
	}
	return errors.Join(
		bound(property.Type, tag.Get("min"), &property.Minimum, &property.MinItems, &property.MinLength),
		bound(property.Type, tag.Get("max"), &property.Maximum, &property.MaxItems, &property.MaxLength),
	)
}

// bound stores a min or max tag in the keyword that suits the property's type.
func bound(schemaType, tag string, number **float64, items, length **int) error {
	if tag == "" {
		return nil
	}
	n, err := strconv.Atoi(tag)
	switch schemaType {
	case "array":
		*items = &n
	case "string":
		*length = &n
	default:
		*number = new(float64(n))
	}
	return err
}
