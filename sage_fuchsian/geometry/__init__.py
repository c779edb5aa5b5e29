"""The normalized basis, the certificate, and questions about a finished polygon. Private."""
