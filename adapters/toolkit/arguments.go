package toolkit

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/gatehouse/gatehouse/domain"
)

// decodeArguments brings a model's arguments into the schema's shape, then decodes them into target.
func decodeArguments[In any](schema *jsonschema.Schema, arguments json.RawMessage, target *In) error {
	var given map[string]any
	if len(arguments) > 0 {
		decoder := json.NewDecoder(bytes.NewReader(arguments))
		decoder.UseNumber() // ids can exceed a float64
		if err := decoder.Decode(&given); err != nil {
			return domain.ErrInvalid.Withf("The arguments must be a JSON object.")
		}
	}
	if err := conformObject(schema, given, ""); err != nil {
		return err
	}
	conformed, err := json.Marshal(given)
	if err != nil {
		return err
	}
	return json.Unmarshal(conformed, target)
}

func conformObject(schema *jsonschema.Schema, object map[string]any, prefix string) error {
	for name, value := range object {
		property, known := schema.Properties[name]
		if !known {
			return domain.ErrInvalid.Withf("There is no argument %q. The arguments are: %s.", prefix+domain.OneLine(name, 60),
				cmp.Or(strings.Join(slices.Sorted(maps.Keys(schema.Properties)), ", "), "none"))
		}
		// Models often fill an optional choice or number with "" to mean that they have none.
		if value == nil || value == "" && (property.Type != "string" || property.Enum != nil) {
			delete(object, name)
			continue
		}
		var err error
		if object[name], err = conform(property, value, prefix+name); err != nil {
			return err
		}
	}
	for _, name := range schema.Required {
		if value, ok := object[name]; !ok || value == "" {
			return invalid(prefix+name, "is required")
		}
	}
	return nil
}

func conform(schema *jsonschema.Schema, value any, path string) (any, error) {
	switch schema.Type {
	case "object":
		object, ok := value.(map[string]any)
		if !ok {
			return nil, invalid(path, "must be an object")
		}
		return object, conformObject(schema, object, path+".")
	case "array":
		return conformList(schema, value, path)
	}
	var text string
	switch scalar := value.(type) {
	case string:
		text = scalar
	case json.Number:
		text = scalar.String()
	case bool:
		text = strconv.FormatBool(scalar)
	default:
		return nil, invalid(path, "must be a single %s", schema.Type)
	}
	switch schema.Type {
	case "string":
		return conformString(schema, text, path)
	case "boolean":
		truth, err := strconv.ParseBool(strings.TrimSpace(text))
		if err != nil {
			return nil, invalid(path, "must be true or false")
		}
		return truth, nil
	}
	return conformNumber(schema, strings.TrimSpace(text), path)
}

func conformList(schema *jsonschema.Schema, value any, path string) ([]any, error) {
	list, ok := value.([]any)
	if !ok {
		list = []any{value}
	}
	if err := within(len(list), schema.MinItems, schema.MaxItems, path, " items"); err != nil {
		return nil, err
	}
	for i, item := range list {
		var err error
		if list[i], err = conform(schema.Items, item, fmt.Sprintf("%s[%d]", path, i)); err != nil {
			return nil, err
		}
	}
	return list, nil
}

func conformString(schema *jsonschema.Schema, text, path string) (string, error) {
	if schema.Enum == nil {
		return text, within(utf8.RuneCountInString(text), schema.MinLength, schema.MaxLength, path, " characters")
	}
	choices := make([]string, len(schema.Enum))
	for i, choice := range schema.Enum {
		if choices[i] = fmt.Sprint(choice); strings.EqualFold(choices[i], strings.TrimSpace(text)) {
			return choices[i], nil
		}
	}
	return "", invalid(path, "must be one of: %s", strings.Join(choices, ", "))
}

func conformNumber(schema *jsonschema.Schema, text, path string) (any, error) {
	number, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(number) || math.IsInf(number, 0) {
		return nil, invalid(path, "must be a number")
	}
	if err := within(number, schema.Minimum, schema.Maximum, path, ""); err != nil || schema.Type == "number" {
		return number, err
	}
	if whole, err := strconv.ParseInt(strings.TrimSuffix(text, ".0"), 10, 64); err == nil {
		return whole, nil
	}
	// Spellings such as 5.00 and 1e3 are whole too, as far as a float64 is exact.
	if number != math.Trunc(number) || math.Abs(number) >= 1<<53 {
		return nil, invalid(path, "must be a whole number")
	}
	return int64(number), nil
}

func within[N int | float64](n N, least, most *N, path, unit string) error {
	if least != nil && n < *least {
		return invalid(path, "must be at least %v%s, not %v", plain(*least), unit, plain(n))
	}
	if most != nil && n > *most {
		return invalid(path, "must be at most %v%s, not %v", plain(*most), unit, plain(n))
	}
	return nil
}

// plain writes a million as 1000000, where fmt would write 1e+06.
func plain[N int | float64](n N) string { return fmt.Sprintf("%.15g", float64(n)) }

func invalid(path, format string, args ...any) error {
	return domain.ErrInvalid.Withf("The argument %s %s.", path, fmt.Sprintf(format, args...))
}
