package clickup_test

import "testing"

func TestAPlainGetOrCreateCostsOneRequest(t *testing.T) {
	r := start(t)
	for tool, arguments := range map[string]string{
		"task_get":    `{"task_id":"86a0001"}`,
		"task_create": `{"list_id":"901","name":"Plain","description":"Some **words**."}`,
	} {
		if requests := r.during(func() { r.call(tool, "%s", arguments) }); len(requests) != 1 {
			t.Errorf("%s made %d requests", tool, len(requests))
		}
	}
}
