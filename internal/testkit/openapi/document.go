package openapi

import (
	"encoding/json"
	"errors"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"
)

// node is a place in a document. One that does not exist has a nil value, and so have its children.
type node struct {
	root, value any
}

func readOperations(file string) ([]operation, error) {
	text, err := os.ReadFile(file)
	if err != nil {
		return nil, err
	}
	var root any
	if err := json.Unmarshal(text, &root); err != nil {
		return nil, err
	}
	doc := node{root: root, value: root}
	server, err := url.Parse(doc.get("servers").get("0").get("url").text())
	if err != nil {
		return nil, err
	}
	var operations []operation
	for path := range doc.get("paths").object() {
		item := doc.get("paths").get(path)
		for _, method := range []string{"get", "put", "post", "patch", "delete"} {
			if op := item.get(method); op.exists() {
				operations = append(operations, operation{
					method:     strings.ToUpper(method),
					path:       strings.TrimRight(server.Path, "/") + path,
					parameters: slices.Concat(item.get("parameters").items(), op.get("parameters").items()),
					body:       op.get("requestBody"),
				})
			}
		}
	}
	if len(operations) == 0 {
		return nil, errors.New("it describes no operation")
	}
	return operations, nil
}

// get returns a member or an element, following it if it is a reference within the document.
func (n node) get(key string) node {
	child := node{root: n.root, value: n.object()[key]}
	if list, ok := n.value.([]any); ok {
		if i, err := strconv.Atoi(key); err == nil && i >= 0 && i < len(list) {
			child.value = list[i]
		}
	}
	ref, ok := child.object()["$ref"].(string)
	if !ok {
		return child
	}
	target := node{root: n.root, value: n.root}
	pointer, _ := url.PathUnescape(strings.TrimPrefix(ref, "#/")) // a bad escape leads nowhere, which is caught below
	for step := range strings.SplitSeq(pointer, "/") {
		target = target.get(strings.NewReplacer("~1", "/", "~0", "~").Replace(step))
	}
	if !target.exists() {
		return child // checking a value against it is a finding
	}
	return target
}

func (n node) exists() bool { return n.value != nil }

func (n node) isTrue() bool { return n.value == true }

func (n node) text() string {
	text, _ := n.value.(string)
	return text
}

func (n node) object() map[string]any {
	object, _ := n.value.(map[string]any)
	return object
}

func (n node) items() []node {
	list, _ := n.value.([]any)
	items := make([]node, len(list))
	for i := range list {
		items[i] = n.get(strconv.Itoa(i))
	}
	return items
}
