package clickup_test

import (
	"bytes"
	"strings"
	"testing"
)

func TestAttachments(t *testing.T) {
	r := start(t)
	r.Want(r.Call("attachment_upload", `{"task_id":"DEV-1","name":"\"Café\" notes.txt","text":"héllo"}`), fields{"name": `"Café" notes.txt`, "url": "https://…"})
	requests := r.During(func() { r.Call("attachment_upload", `{"task_id":"86a0001","name":"dot.png","base64":"AP/+\nAQ=="}`) })
	if len(requests) != 1 || !bytes.Contains(requests[0].Body, []byte("\r\n\r\n\x00\xff\xfe\x01\r\n--")) {
		t.Errorf("the upload was %+v", requests)
	}
	r.Want(r.Call("attachment_get", `{"task_id":"DEV-1"}`), fields{"items.bytes": "6|4"})
	r.Want(r.Call("attachment_get", `{"task_id":"DEV-1","attachment":"DOT.png"}`), fields{"items.type": "image/png"})
	r.Fails("attachment_get", `{"task_id":"DEV-1","attachment":"dot"}`, "dot.png")
	r.Want(r.task("86a0001"), fields{"attachments": `"Café" notes.txt|dot.png`})

	for arguments, phrase := range map[string]string{
		`"name":"a"`:                            "either text or base64",
		`"name":"a","text":"x","base64":"eA=="`: "either text or base64",
		`"name":"a","base64":"not base64!"`:     "not valid",
		`"name":"a\r\nb","text":"x"`:            "file name",
		`"name":"a/b","text":"x"`:               "file name",

		`"name":"a","text":"` + strings.Repeat("x", 2<<20+1) + `"`: "the most is 2097152",
	} {
		r.Refuses("attachment_upload", `{"task_id":"86a0001",`+arguments+`}`, phrase)
	}
}
