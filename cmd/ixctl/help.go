package main

import (
	"github.com/spf13/cobra"

	"github.com/ixstore/ixstore/internal/command"
)

// newHelp replaces cobra's own command, which succeeds on an unknown topic.
func newHelp() *cobra.Command {
	return &cobra.Command{
		Use:     "help [COMMAND]",
		Short:   "Explain a command",
		Example: "  ixctl help locate",
		ValidArgsFunction: func(cmd *cobra.Command, _ []string, _ string) (names []string, _ cobra.ShellCompDirective) {
			for _, c := range cmd.Root().Commands() {
				if c.IsAvailableCommand() {
					names = append(names, c.Name())
				}
			}
			return names, cobra.ShellCompDirectiveNoFileComp
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			topic, _, err := cmd.Root().Find(args)
			if err != nil {
				return command.Usagef("%w", err)
			}
			topic.InitDefaultHelpFlag()
			return topic.Help()
		},
	}
}
