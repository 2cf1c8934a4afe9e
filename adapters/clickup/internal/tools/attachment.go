package tools

import (
	"context"
	"encoding/base64"
	"slices"
	"strings"
	"unicode"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/api"
	"github.com/gatehouse/gatehouse/adapters/clickup/internal/pager"
	"github.com/gatehouse/gatehouse/adapters/toolkit"
)

type attachment struct {
	ID    api.ID  `json:"id"`
	Name  string  `json:"name,omitempty"`
	Type  string  `json:"type,omitempty"`
	Bytes api.Int `json:"bytes,omitempty"`
	Date  string  `json:"date,omitempty"`
	URL   string  `json:"url,omitempty"`
}

func (c clock) attachment(a api.Attachment) attachment {
	return attachment{a.ID, a.Title, a.Type, a.Size, c.instant(a.Date), a.URL}
}

func attachmentsOf(t api.Task) []api.Attachment {
	return slices.DeleteFunc(slices.Clone(t.Attachments), func(a api.Attachment) bool { return a.Deleted })
}

func attachmentGet() tool {
	type input struct {
		onTask
		Attachment string `json:"attachment,omitempty" jsonschema:"Name or id. Leave out for all."`
		paging
	}
	return toolkit.New(toolkit.Spec{
		Name: "clickup_attachment_get", Title: "Get attachments", Effect: toolkit.Reads,
		Description: "A task's files, with their download links.",
	}, func(ctx context.Context, s *session, in input) (none pager.Page[attachment], _ error) {
		task, err := s.task(ctx, in.Task)
		if err != nil {
			return none, err
		}
		files := attachmentsOf(task)
		if !blank(in.Attachment) {
			file, err := pick("attachment", in.Attachment, files, func(a api.Attachment) handle { return handle{id: a.ID, name: a.Title} })
			if files = []api.Attachment{file}; err != nil {
				return none, err
			}
		}
		clock, err := s.clock(ctx)
		if err != nil {
			return none, err
		}
		return pager.Of(api.Whole("attachments "+task.Key(), files), clock.attachment).Page(ctx, in.Cursor, in.limit())
	})
}

func attachmentUpload() tool {
	type input struct {
		onTask
		Name   string `json:"name" max:"255" jsonschema:"File name, with its extension."`
		Text   string `json:"text,omitempty"`
		Base64 string `json:"base64,omitempty"`
	}
	return toolkit.New(toolkit.Spec{
		Name: "clickup_attachment_upload", Title: "Attach a file", Effect: toolkit.Adds,
		Description: "Attach a file of up to 2 MiB to a task, given as text or as base64.",
	}, func(ctx context.Context, s *session, in input) (none attachment, _ error) {
		if blank(in.Name) || strings.ContainsAny(in.Name, `/\`) || strings.ContainsFunc(in.Name, unicode.IsControl) {
			return none, invalid("name must be a file name, with no folder or line break in it.")
		}
		content, err := fileContent(in.Text, in.Base64)
		if err != nil {
			return none, err
		}
		task, err := s.taskID(ctx, in.Task)
		if err != nil {
			return none, err
		}
		clock, err := s.clock(ctx)
		if err != nil {
			return none, err
		}
		stored, err := s.api.Attach(ctx, task, in.Name, content)
		return clock.attachment(stored), err
	})
}

const maxUploadBytes = 2 << 20

// standardBase64 drops padding and spacing, and turns the URL-safe alphabet into the standard one.
var standardBase64 = strings.NewReplacer("-", "+", "_", "/", "=", "", " ", "")

func fileContent(text, encoded string) (content []byte, err error) {
	if (text == "") == (encoded == "") {
		return nil, invalid("Give the file's content in either text or base64.")
	}
	if content = []byte(text); encoded != "" {
		if content, err = base64.RawStdEncoding.DecodeString(standardBase64.Replace(encoded)); err != nil {
			return nil, invalid("base64 is not valid: give the encoded bytes alone.")
		}
	}
	if len(content) > maxUploadBytes {
		return nil, invalid("The file has %d bytes, and the most is %d. Attach it in ClickUp instead.", len(content), maxUploadBytes)
	}
	return content, nil
}
