"""The pages of certificates, reports, recalls and the customer's portal."""
