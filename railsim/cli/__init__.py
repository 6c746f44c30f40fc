"""The railsim command. Heavy libraries are imported only inside the command that needs them."""
