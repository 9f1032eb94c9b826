"""The six samplers that Zafar and Nicholls (2022) compare, with their helpers."""
