package tools

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/api"
)

type fieldCondition struct {
	Field string `json:"field"`
	Test  string `json:"test,omitempty" enum:"is,is_not,contains,below,above,set,unset"`
	Value string `json:"value,omitempty"`
}

// ClickUp's operators for each kind of field. For text, its "=" means "contains".
var (
	presenceTests = map[string]string{"set": "IS NOT NULL", "unset": "IS NULL"}
	textTests     = map[string]string{"is": "==", "is_not": "!==", "contains": "="}
	setTests      = map[string]string{"is": "ANY", "is_not": "NOT ANY", "contains": "ANY"}
	valueTests    = map[string]string{"is": "=", "is_not": "!=", "below": "<", "above": ">"}
)

func (s *session) fieldTest(ctx context.Context, in target, f api.Field, condition fieldCondition) (out api.FieldTest, err error) {
	test := cmp.Or(condition.Test, "is")
	if operator, ok := presenceTests[test]; ok {
		return api.FieldTest{Field: f.ID, Operator: operator}, nil
	}
	if blank(condition.Value) {
		return out, invalid("The condition on %q needs a value.", f.Name)
	}
	out.Field = f.ID
	tests := valueTests
	var member api.ID
	switch {
	case f.Type == "labels":
		member, err = optionID(f, condition.Value)
	case f.Type == "users":
		var user api.User
		user, err = s.person(ctx, in.workspace, condition.Value)
		member = user.ID
	case f.Type == "tasks" || f.Type == "list_relationship":
		member, err = s.taskID(ctx, condition.Value)
	case f.Type == "date":
		var at moment
		at, err = in.parse("value", condition.Value, allDay)
		out.Value = at.millis
	case strings.HasSuffix(f.Type, "text") || slices.Contains([]string{"url", "email", "phone"}, f.Type):
		tests, out.Value = textTests, condition.Value
	default:
		out.Value, err = singleValue(f, condition.Value)
	}
	if member != "" {
		tests, out.Value = setTests, []api.ID{member}
	}
	if out.Operator = tests[test]; out.Operator == "" && err == nil {
		err = invalid("The test %s does not apply to %q, which is of type %s.", test, f.Name, f.Type)
	}
	return out, err
}
