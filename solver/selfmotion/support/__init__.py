"""What every layer needs: errors, input checks, tolerances, transforms, text files and progress."""
