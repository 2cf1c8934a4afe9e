package clients

import (
	"encoding/base64"
	"maps"
	"mime/multipart"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

// respell changes how a well-formed request is written.
type respell func(*testkit.Request)

func params(changes url.Values) respell {
	return func(req *testkit.Request) { maps.Copy(req.Form, changes) }
}

func header(name, value string) respell {
	return func(req *testkit.Request) { req.Header = map[string]string{name: value} }
}

func basic(id, secret string) respell {
	return header("Authorization", "Basic "+base64.StdEncoding.EncodeToString([]byte(id+":"+secret)))
}

func spelled(req testkit.Request, changes ...respell) testkit.Request {
	for _, change := range changes {
		change(&req)
	}
	return req
}

// exchanges redeems a code and then a refresh token, with both requests respelled.
func exchanges(t *testing.T, s *testkit.Server, client testkit.OAuthClient, changes ...respell) {
	t.Helper()
	flow := s.Flow(client)
	tokens := client.Tokens(t, s.Do(t, spelled(flow.Redeem(flow.Code(t, alice)), changes...)))
	tokens = client.Tokens(t, s.Do(t, spelled(tokens.RefreshRequest(), changes...)))
	equal(t, "scope", tokens.Scope, bothScopes)
	works(t, s, tokens)
}

func TestTokenRequestSpellings(t *testing.T) {
	t.Parallel()
	s := serve(t)
	client := s.Register(t, testkit.PublicClient)
	each(t, map[string]respell{
		"Codex refreshes with no resource":    params(url.Values{"resource": nil, "scope": {bothScopes}}),
		"mcp-use refreshes with no resource":  params(url.Values{"resource": nil}),
		"Claude Code refreshes with no scope": params(url.Values{"resource": {s.PublicURL + "/mcp"}, "scope": nil}),
		"another name for the resource":       params(url.Values{"resource": {s.PublicURL + "/sse/"}}),
		"scopes that were never granted":      params(url.Values{"scope": {"openid offline_access"}}),
		"blank parameters":                    params(url.Values{"client_secret": {""}, "scope": {""}, "resource": {""}, "client_assertion": {""}}),
		"a secret that a public client lacks": params(url.Values{"client_secret": {"undefined"}}),
		"parameters of other servers":         params(url.Values{"audience": {"api"}, "state": {"a", "b"}, "response_type": {"code", "token"}}),
		"a public client's id in Basic": func(req *testkit.Request) {
			*req = spelled(*req, basic(client.ID, ""), params(url.Values{"client_id": nil}))
		},
		"an empty Basic header":                basic("", ""),
		"a stale bearer token":                 header("Authorization", "Bearer left-over"),
		"no Content-Type":                      header("Content-Type", ""),
		"a form that claims to be JSON":        header("Content-Type", "application/json"),
		"an Accept header that asks for forms": header("Accept", "application/x-www-form-urlencoded"),
		"the other path, with a slash":         func(req *testkit.Request) { req.Path = "/oauth/token/" },
		"repeats and stray spaces": func(req *testkit.Request) {
			for name, values := range req.Form {
				req.Form[name] = []string{" " + values[0] + "\r\n", values[0]}
			}
		},
		"a JSON body": func(req *testkit.Request) {
			body := object{"client_secret": nil, "expires_in": 3600}
			for name := range req.Form {
				body[name] = req.Form.Get(name)
			}
			req.Form, req.Body = nil, body.String()
		},
		"a multipart body": func(req *testkit.Request) {
			var body strings.Builder
			form := multipart.NewWriter(&body)
			for name := range req.Form {
				_ = form.WriteField(name, req.Form.Get(name)) // a Builder takes everything
			}
			form.Close()
			req.Form, req.Body, req.Header = nil, body.String(), map[string]string{"Content-Type": form.FormDataContentType()}
		},
	}, func(t *testing.T, change respell) { exchanges(t, s, client, change) })
}

func TestSecretByEitherMethod(t *testing.T) {
	t.Parallel()
	s := serve(t)
	forBasic, forPost := secretClient(t, s, "client_secret_basic"), secretClient(t, s, "client_secret_post")
	inBasic := basic(forPost.ID, forPost.Secret)
	t.Run("Claude.ai posts it after registering for Basic", func(t *testing.T) { exchanges(t, s, forBasic) })
	each(t, map[string][]respell{
		"Copilot Studio uses Basic whatever it registered": {inBasic, params(url.Values{"client_id": nil, "client_secret": nil})},
		"Basic with the id in the body too":                {inBasic, params(url.Values{"client_secret": nil})},
		"both at once":                                     {inBasic},
		"the id in Basic and the secret in the body":       {basic(forPost.ID, "")},
		"a line end pasted with it":                        {basic(forPost.ID, forPost.Secret+"\n"), params(url.Values{"client_secret": nil})},
		"Basic in lower case, with no padding": {
			header("Authorization", "basic  "+base64.RawStdEncoding.EncodeToString([]byte(forPost.ID+":"+forPost.Secret))),
			params(url.Values{"client_secret": nil}),
		},
	}, func(t *testing.T, changes []respell) { exchanges(t, s, forPost, changes...) })

	tokens := s.Flow(forPost).Tokens(t, alice)
	each(t, map[string][]respell{
		"refused when missing":                   {params(url.Values{"client_secret": nil})},
		"refused when blank":                     {basic(forPost.ID, ""), params(url.Values{"client_secret": {" "}})},
		"refused when wrong in the body alone":   {inBasic, params(url.Values{"client_secret": {forBasic.Secret}})},
		"refused when wrong in Basic alone":      {basic(forPost.ID, forBasic.Secret)},
		"refused when Basic names someone else":  {basic(forBasic.ID, forBasic.Secret)},
		"refused when it travels in the address": {params(url.Values{"client_secret": nil}), func(req *testkit.Request) { req.Path += "?client_secret=" + forPost.Secret }},
	}, func(t *testing.T, changes []respell) {
		req := spelled(tokens.RefreshRequest(), changes...)
		resp := s.Do(t, req).Want(t, http.StatusUnauthorized, `"invalid_client"`)
		equal(t, "challenges for Basic", strings.HasPrefix(resp.Header.Get("WWW-Authenticate"), "Basic "), req.Header != nil)
	})
}

func TestLibreChatNeedsANumericLifetime(t *testing.T) {
	t.Parallel()
	s := serve(t)
	resp := s.Do(t, s.SignIn(t, alice).RefreshRequest()).Want(t, http.StatusOK, `"token_type":"Bearer"`)
	if seconds, ok := testkit.Decode[object](t, resp.Body)["expires_in"].(float64); !ok || seconds < 3500 || seconds > 3600 {
		t.Errorf("got %s; want expires_in as a number, of about an hour", resp)
	}
	equal(t, "Content-Type", resp.Header.Get("Content-Type"), "application/json")
	equal(t, "Cache-Control", resp.Header.Get("Cache-Control"), "no-store")
}

func TestUnusableTokenRequestsAreExplainedAndSpendNothing(t *testing.T) {
	t.Parallel()
	s := serve(t)
	flow := newFlow(t, s)
	code := flow.Code(t, alice)
	body := func(text string) respell { return func(req *testkit.Request) { req.Form, req.Body = nil, text } }
	type refusal struct {
		change     respell
		code, says string
	}
	each(t, map[string]refusal{
		"no grant type":       {params(url.Values{"grant_type": nil}), "invalid_request", "grant_type"},
		"another grant type":  {params(url.Values{"grant_type": {"client_credentials"}}), "unsupported_grant_type", "authorization_code"},
		"no code":             {params(url.Values{"code": {" "}}), "invalid_request", "no code"},
		"two different codes": {params(url.Values{"code": {code, code + "x"}}), "invalid_request", "two different values"},
		"an unknown code":     {params(url.Values{"code": {"\xff\x00"}}), "invalid_grant", "unknown"},
		"another resource":    {params(url.Values{"resource": {"https://other.example/mcp"}}), "invalid_target", s.PublicURL + "/mcp"},
		"broken escapes":      {body("code=%zz"), "invalid_request", "percent-encoded"},
		"broken JSON":         {body(`{"code":`), "invalid_request", "JSON"},
	}, func(t *testing.T, c refusal) {
		s.Do(t, spelled(flow.Redeem(code), c.change)).Want(t, http.StatusBadRequest, `"`+c.code+`"`, c.says)
	})
	works(t, s, flow.Client.Tokens(t, s.Do(t, flow.Redeem(code))))
}
