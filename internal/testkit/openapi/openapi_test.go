package openapi_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/gatehouse/gatehouse/internal/testkit/openapi"
)

func loadShop(t *testing.T) openapi.Documents {
	t.Setenv("GATEHOUSE_TEST_OPENAPI_DIR", "testdata")
	return openapi.Load(t, "shop")
}

// record passes a request written as "METHOD target body" through a recorder.
func record(t *testing.T, line string) []openapi.Request {
	method, rest, _ := strings.Cut(line, " ")
	target, body, _ := strings.Cut(rest, " ")
	request := httptest.NewRequest(method, target, strings.NewReader(body))
	request.Header.Set("Content-Type", "application/json; charset=utf-8")
	var recorder openapi.Recorder
	recorder.Wrap(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		if passed, _ := io.ReadAll(r.Body); string(passed) != body {
			t.Errorf("the handler read %q, want %q", passed, body)
		}
	})).ServeHTTP(httptest.NewRecorder(), request)
	return recorder.Requests()
}

func TestDescribedRequestsPass(t *testing.T) {
	shop := loadShop(t)
	for _, line := range []string{
		`GET /api/orders?limit=50&tags[]=new&tags[]=paid&code=5`,
		`PUT /api/orders/search`,
		`PUT /api/orders/a%2Fb {"name":"a","note":null,"due":null,"extra":{"any":1}}`,
		`PATCH /api/orders/1 {"name":"a","due":5,"payment":{"cash":true},"parts":[{"name":"b"}]}`,
	} {
		if err := shop.Check(record(t, line), nil); err != nil {
			t.Errorf("%s: %v", line, err)
		}
	}
}

func TestFindings(t *testing.T) {
	shop := loadShop(t)
	const list, put = "GET /api/orders: ", "PUT /api/orders/{id}: "
	for line, want := range map[string]string{
		`GET /orders?limit=1`:                                 "GET /orders: no such operation",
		`POST /api/orders?limit=1`:                            "POST /api/orders: no such operation",
		`PUT /api/orders/`:                                    "PUT /api/orders/: no such operation",
		`GET /api/orders`:                                     list + "query.limit is required",
		`GET /api/orders?limit=1&page=2`:                      list + "query.page is unknown",
		`GET /api/orders?limit=1&limit=2`:                     list + "query.limit is repeated",
		`GET /api/orders?limit=ten`:                           list + "query.limit does not match type integer",
		`GET /api/orders?limit=51`:                            list + "query.limit does not match maximum 50",
		`GET /api/orders?limit=1&tags[]=old`:                  list + "query.tags[][] does not match enum [new paid]",
		`GET /api/orders?limit=1 {}`:                          list + "body of type application/json is unknown",
		`PUT /api/orders/1`:                                   put + "body is required",
		`PUT /api/orders/1 {`:                                 put + "body is not JSON",
		`PUT /api/orders/1 {}`:                                put + "body.name is required",
		`PUT /api/orders/1 {"name":null}`:                     put + "body.name does not match type string",
		`PUT /api/orders/1 {"name":"a","due":1.5}`:            put + "body.due does not match type [integer null]",
		`PUT /api/orders/1 {"name":"a","parts":[{}]}`:         put + "body.parts[].name is required",
		`PUT /api/orders/1 {"name":"a","payment":{"cash":1}}`: put + "body.payment.cash does not match type boolean",
		`PUT /api/orders/1 {"name":"a","lost":1}`:             put + "body.lost is described by the broken reference #/components/schemas/missing",
		`PUT /api/orders/1 {"title":"a"}`:                     put + "body.name is required\n" + put + "body.title is unknown",
	} {
		if err := shop.Check(record(t, line), nil); err == nil || err.Error() != want {
			t.Errorf("%s:\n got %v\nwant %s", line, err, want)
		}
	}
}

func TestKnownMistakes(t *testing.T) {
	shop := loadShop(t)
	known := openapi.Mistakes{"GET /api/orders: query.page is unknown": "the guide describes it"}
	if err := shop.Check(record(t, "GET /api/orders?limit=1&page=2"), known); err != nil {
		t.Errorf("a known mistake was not excused: %v", err)
	}
	for name, requests := range map[string][]openapi.Request{
		"another finding beside the mistake": record(t, "GET /api/orders?page=2"),
		"a mistake that is never met":        record(t, "GET /api/orders?limit=1"),
	} {
		if shop.Check(requests, known) == nil {
			t.Errorf("%s passed", name)
		}
	}
	if shop.Check(nil, nil) == nil {
		t.Error("checking nothing passed")
	}
}

func TestLoadSkipsWithoutTheFolder(t *testing.T) {
	t.Setenv("GATEHOUSE_TEST_OPENAPI_DIR", "")
	t.Run("unset", func(t *testing.T) {
		openapi.Load(t, "shop")
		t.Error("Load returned")
	})
}
