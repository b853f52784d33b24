// Draws the API's reference page from its OpenAPI schema.
const reference = document.getElementById("reference");

SwaggerUIBundle({
  domNode: reference,
  url: reference.dataset.schema,
  validatorUrl: null, // The validator is a service on the internet.
});
