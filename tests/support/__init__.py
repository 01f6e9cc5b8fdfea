"""What the tests share: model builders, random trees and independent oracles."""
