package bench

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"os"
	"os/exec"
	"testing"

	"github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

const (
	tool = "openphone_workspace_get"
	// With these two variables set, the test binary is a baseline server.
	baselineVariable = "GATEHOUSE_BENCH_BASELINE"
	stubVariable     = "GATEHOUSE_BENCH_STUB"
)

func TestMain(m *testing.M) {
	baseline, ok := map[string]func(vendor) http.Handler{"bare": bareHandler, "sdk": sdkHandler}[os.Getenv(baselineVariable)]
	if !ok {
		testkit.Main(m)
		return
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(listener.Addr())
	client := &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 2 * connections}}
	log.Fatal(http.Serve(listener, baseline(vendor{client, os.Getenv(stubVariable)})))
}

// startBaseline runs a baseline in a process of its own, as Gatehouse runs.
func startBaseline(b testing.TB, name, kind, stubURL string) *target {
	command := exec.CommandContext(b.Context(), os.Args[0])
	command.Env = []string{baselineVariable + "=" + kind, stubVariable + "=" + stubURL}
	stdout, err := command.StdoutPipe()
	testkit.Check(b, err)
	testkit.Check(b, command.Start())
	b.Cleanup(func() { _ = command.Wait() }) // it was killed
	var address string
	_, err = fmt.Fscanln(stdout, &address)
	testkit.Check(b, err)
	return newTarget(name, address, command.Process.Pid, []string{"ignored"})
}

// stub is the vendor, which answers at once.
func stub(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "application/json")
	_, _ = io.WriteString(w, `{"data":{"id":"OR1","name":"Benchmark","subscriptionStatus":"active"}}`)
}

type vendor struct {
	client *http.Client
	url    string
}

// workspace does the tool's work: one request, decoded and encoded again.
func (v vendor) workspace(ctx context.Context) (string, error) {
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, v.url+"/organization", nil)
	if err != nil {
		return "", err
	}
	req.Header.Set("Authorization", "key")
	resp, err := v.client.Do(req)
	if err != nil {
		return "", err
	}
	defer resp.Body.Close()
	var reply struct {
		Data struct{ ID, Name, SubscriptionStatus string }
	}
	if err := json.NewDecoder(resp.Body).Decode(&reply); err != nil {
		return "", err
	}
	text, err := json.Marshal(reply.Data)
	return string(text), err
}

func bareHandler(v vendor) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var call struct{ ID json.RawMessage }
		var text string
		err := json.NewDecoder(r.Body).Decode(&call)
		if err == nil {
			text, err = v.workspace(r.Context())
		}
		if err != nil {
			http.Error(w, err.Error(), http.StatusInternalServerError)
			return
		}
		w.Header().Set("Content-Type", "application/json")
		fmt.Fprintf(w, `{"jsonrpc":"2.0","id":%s,"result":{"content":[{"type":"text","text":%q}]}}`, call.ID, text)
	})
}

func sdkHandler(v vendor) http.Handler {
	server := mcp.NewServer(&mcp.Implementation{Name: "baseline"}, nil)
	mcp.AddTool(server, &mcp.Tool{Name: tool}, func(ctx context.Context, _ *mcp.CallToolRequest, _ struct{}) (*mcp.CallToolResult, any, error) {
		text, err := v.workspace(ctx)
		return &mcp.CallToolResult{Content: []mcp.Content{&mcp.TextContent{Text: text}}}, nil, err
	})
	return mcp.NewStreamableHTTPHandler(func(*http.Request) *mcp.Server { return server }, &mcp.StreamableHTTPOptions{Stateless: true, JSONResponse: true})
}
