"""What several test modules share: generated studies, plain references and ways to run the product."""
