const domNode = document.getElementById("reference");
// No validator: it is a service on the internet.
SwaggerUIBundle({ domNode, url: domNode.dataset.schema, validatorUrl: null });
